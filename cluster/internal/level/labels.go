package level

import (
	"math"
	"slices"

	"github.com/qrcut/qrcut/internal/sys/mem"
)

// Members lists the nodes of each cluster.
type Members struct {
	Nodes []int32 // cluster after cluster
	First []int32 // the place in Nodes at which each cluster starts, and at which the last ends
}

// NewMembers lists them in the given order of all nodes, or in rising order if that is nil.
func NewMembers(labels []int32, k int, order []int32) Members {
	m := Members{First: make([]int32, k+2), Nodes: make([]int32, len(labels))}
	for _, c := range labels {
		m.First[c+2]++
	}
	for c := range k {
		m.First[c+2] += m.First[c+1]
	}
	// Entry c+1 runs from the start of cluster c to its end.
	for at := range labels {
		i := int32(at)
		if order != nil {
			i = order[at]
		}
		next := &m.First[labels[i]+1]
		m.Nodes[*next] = i
		*next++
	}
	return m
}

// Of returns the nodes of cluster c.
func (m Members) Of(c int) []int32 { return m.Nodes[m.First[c]:m.First[c+1]] }

// Identity returns the labels that give each of n nodes a cluster of its own.
func Identity(n int) []int32 {
	labels := mem.Make[int32](n)
	for i := range labels {
		labels[i] = int32(i)
	}
	return labels
}

// Clone returns a copy of labels that suits being read at random.
func Clone(labels []int32) []int32 { return append(mem.Make[int32](len(labels))[:0], labels...) }

// Compact renumbers labels from 0 in order of appearance, and returns how many differ.
func Compact(labels []int32) (count int) {
	if len(labels) == 0 {
		return 0
	}
	number := make([]int32, slices.Max(labels)+1)
	for i, c := range labels {
		if number[c] == 0 {
			count++
			number[c] = int32(count)
		}
		labels[i] = number[c] - 1
	}
	return count
}

// classShift leaves of a float64 its exponent and two bits.
const classShift = 52 - 2

// Class rises with a mass, in steps of about a fifth.
func Class(mass float64) int32 { return int32(math.Float64bits(mass) >> classShift) }

// LightestFirst returns the nodes by rising Class, and within one in their order.
func LightestFirst(masses []float64) []int32 {
	classes := make([]int32, len(masses))
	for i, mass := range masses {
		classes[i] = Class(mass)
	}
	return NewMembers(classes, 1<<(64-classShift), nil).Nodes
}
