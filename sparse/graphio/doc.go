// Package graphio reads graphs from files as they were downloaded or exported,
// and writes them. [ReadLabels] and [NodeWriter] do the same for labels, and the latter
// for an embedding too. [ReadPoints] reads rows of numbers, of which a graph can be made.
//
// It reads edge lists, Matrix Market, METIS, Pajek, GML, GraphML, GEXF, node-link
// JSON, DIMACS and PACE, LGL, SciPy's .npz, matrices in CSV, and its own binary format.
// Each may be compressed with gzip, zstd or bzip2, or be inside a zip or tar archive.
// An edge list may be a folder of parts, and [ReadShare] spreads it over several processes.
// The format is told from the content, and from the name where the content leaves room.
//
// A matrix that is not square is a bipartite graph. The ids of its rows start with L,
// and those of its columns with R. [Settings].Bipartite reads other data so.
//
// A read gives the right graph or an error. What had to be assumed is reported
// through [Settings].Notice. What is ambiguous is refused, and the error names
// the field of [Settings] that settles it. No size in a header is trusted with
// an allocation.
//
// The nodes of an edge list are numbered by ascending id if all ids are integers,
// and in order of first appearance otherwise. Other formats keep their own order.
// [sparse.Graph.ID] returns the id that a node has in the file.
package graphio
