// Package cluster splits a graph into k clusters by the method of Damle, Minden
// and Ying, "Simple, direct and efficient multi-way spectral clustering"
// (arXiv:1609.08251):
//
//  1. Embed the nodes as the rows of V, the top k eigenvectors of the graph.
//  2. Factor VᵀΠ = QR with column pivoting. The k pivots are a node from each cluster.
//  3. Take U, the orthogonal matrix nearest to the pivots' columns of Vᵀ.
//  4. Give each node the column of its largest entry in |VU|.
//
// [Spectral] does all four steps, [Assign] does the last three on the caller's
// own vectors, and [FindRotation] stops at U. The method needs no initial guess,
// and costs O(nk²) after the eigenvectors.
//
// # Real networks
//
// [Communities] finds the clusters and their number, and is the place to start. With a
// given k the top eigenvectors often pick out dangling trees, and leave one
// giant cluster. [Settings.Tune] mends that. [SpectralAuto] chooses k, and
// [SpectralEach] tries several from one solve. A [Model] keeps a clustering, to place
// new nodes in it or to start the next one from.
//
// # Points
//
// [Points] clusters the rows of a matrix, with or without a k. It is short for a
// [PointGraph], which also offers the cosine distance, scaled columns, the graph itself,
// and a model that places new points.
//
// # Labels
//
// Clusters are numbered from 0 by falling size, ties by first node, unless
// [Settings.WarmStart] gives them the numbers they had before. The label −1 marks a
// node in no cluster: one with no edge to another node, or one left out by
// [Settings.LargestComponent] or [Settings.MinStrength].
//
// The same graph, settings and build give the same labels at any number of
// threads. Reordering the nodes gives the same partition wherever it is unique.
//
// # Components
//
// Each component gives the normalized operator an eigenvalue of 1. If there are k
// or more, the k−1 largest are a cluster each and the others share one, whatever
// the method. That cuts no edge and is seldom what was wanted, so it comes with
// a warning.
//
// With regularization or the adjacency operator, the k eigenvectors can all be
// zero on a component. It then joins the largest cluster, whole.
//
// Communities never puts two components in one cluster.
//
// # Concurrency
//
// Only [NewShare] and the methods of a [Share] change their arguments. The other functions may
// run at once on one graph. A graph that is spread over a [Group] of processes takes the same steps,
// through those methods; package mpi makes such a group.
//
// Package score measures the quality of a clustering.
package cluster
