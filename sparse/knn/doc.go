// Package knn finds the nearest neighbours of points, by Euclidean or cosine distance.
//
// Search finds those of each point among the others, and Query those of new points
// among stored ones. Both are exact where that is cheap, and otherwise report their
// recall on a sample. Either way a distance in the result is computed in float64 from
// the numbers as they were given, and the result is the same at any thread count.
package knn
