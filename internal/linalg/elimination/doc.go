// Package elimination makes a sparse approximate Cholesky factor of a graph's
// Laplacian, to precondition the search for its smallest eigenvalues.
//
// Eliminating a node replaces its star by a clique on its neighbours. A large clique
// is replaced in turn by a few random edges that equal it on average, so the graph stays
// sparse (Kyng and Sachdeva, arXiv:1605.02353). The edges are drawn as by Gao, Kyng and
// Spielman (arXiv:2303.00709), and never disconnect the neighbours.
//
// Nodes go in rounds, each an independent set of low degree. A round is therefore
// parallel, and so is its step of a triangular solve, which is a sparse product.
// Every draw depends only on the seed, the round and the node, so the factor has the
// same bits at any number of threads.
//
// NewSpread makes such a factor of a graph whose rows are spread over processes.
package elimination
