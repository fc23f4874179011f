// Package cloud turns points into the graph that is clustered: it scales their columns, merges
// those that are equal, and weighs the edges to their neighbours.
//
// No result depends on the number of threads.
package cloud

// grain is the number of points in a task: enough to hide its scheduling.
const grain = 1024
