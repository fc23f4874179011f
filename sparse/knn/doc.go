// Package knn finds the nearest neighbours of points, by Euclidean or cosine distance.
//
// Search finds those of each point among the others, and Query those of new points
// among stored ones. Both are exact where that is cheap, and otherwise report their
// recall on a sample. Either way a distance in the result is computed in float64 from
// the numbers as they were given, and the result is the same at any thread count.
//
// In few dimensions they use a k-d tree, and for few points they screen all pairs in
// float32. Otherwise they round the points to bytes, sort them into cells by k-means, and
// scan the cells nearest to each query. Then they either walk the graph of those first
// neighbours or sweep more cells, as far as a sample shows to be needed for a recall of 0.99.
package knn
