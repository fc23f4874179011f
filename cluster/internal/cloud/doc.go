// Package cloud turns points into the graph that is clustered: it scales their columns, merges
// those that are equal, and weighs the edges to their neighbours.
//
// It also finds the gaps in that graph. [Graph.Cut] chops it into pieces, and those are joined
// again, first where a border looks most like the inside of a cluster. Stopping when every border
// left is a gap gives the number of clusters; stopping at k gives a rival to the pivoted QR.
//
// No result depends on the number of threads.
package cloud

// grain is the number of points in a task: enough to hide its scheduling.
const grain = 1024
