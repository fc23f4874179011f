// Package percluster adds up the edges and the vectors of each cluster, over this
// process's rows and then over its group. The scores are functions of these sums.
//
// A label is a cluster in [0, k), or −1 for a node that has none.
package percluster

import (
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/internal/sys/par"
)

// grain is the number of rows in one task: enough to hide the cost of handing it
// out.
const grain = 2048

// Rows are some rows of an adjacency matrix in CSR form, with labels.
type Rows struct {
	Offsets []int64
	Columns []int32
	Weights []float64 // nil if all are 1

	Labels       []int32 // by row
	ColumnLabels []int32 // by the numbers in Columns

	// OffDiagonal says that no column is the node of a row. Otherwise column Own+i is the
	// node of row i, and the columns rise within a row.
	OffDiagonal bool
	Own         int32
}

// Edges holds a sum for each cluster.
type Edges struct {
	Size   []float64 // nodes
	Inside []float64 // entries between two of its nodes: an edge twice, a self-loop once
	Cut    []float64 // entries to any other node, with or without a cluster
	Loops  []float64 // the part of Inside that is self-loops
}

// SumEdges is collective.
func SumEdges(r Rows, k int, grp group.Group, threads int) Edges {
	sums := make([]float64, 4*k)
	par.Sum(threads, len(r.Labels), grain, sums, func(_, lo, hi int, acc []float64) {
		for i := lo; i < hi; i++ {
			if c := int(r.Labels[i]); c >= 0 {
				inside, cut := r.Split(i)
				acc[c]++
				acc[k+c] += inside
				acc[2*k+c] += cut
				acc[3*k+c] += r.Loop(i)
			}
		}
	})
	grp.Sum(sums)
	return Edges{Size: sums[:k], Inside: sums[k : 2*k], Cut: sums[2*k : 3*k], Loops: sums[3*k:]}
}

// Loop returns the weight of the self-loop in row i.
func (r *Rows) Loop(i int) float64 {
	if r.OffDiagonal {
		return 0
	}
	lo, hi := r.Offsets[i], r.Offsets[i+1]
	p, found := slices.BinarySearch(r.Columns[lo:hi], r.Own+int32(i))
	switch {
	case !found:
		return 0
	case r.Weights == nil:
		return 1
	}
	return r.Weights[lo:hi][p]
}

// Split returns the weights of row i inside and outside its cluster. They are added apart: as a difference,
// a feeble cut would be
// lost to rounding.
func (r *Rows) Split(i int) (inside, cut float64) {
	lo, hi := r.Offsets[i], r.Offsets[i+1]
	columns, labels, own := r.Columns[lo:hi], r.ColumnLabels, r.Labels[i]
	if r.Weights == nil {
		var same int
		for _, j := range columns {
			var hit int
			if labels[j] == own {
				hit = 1
			}
			same += hit
		}
		return float64(same), float64(len(columns) - same)
	}
	for p, w := range r.Weights[lo:hi] {
		if labels[columns[p]] == own {
			inside += w
		} else {
			cut += w
		}
	}
	return inside, cut
}

// Scores has the fields of score.CutScores, whose package defines each.
type Scores = struct{ MultiwayCut, NormalizedCut, Conductance, Modularity float64 }

// Scores returns those of the clustering. They are 0 if no cluster has an edge.
func (e Edges) Scores() (s Scores) {
	var total, loops float64
	for c, inside := range e.Inside {
		total += inside + e.Cut[c]
		loops += e.Loops[c]
	}
	if total == 0 {
		return s
	}
	// Modularity counts both ends of a self-loop. The sums are divided before they are
	// added, as the total may be next to the largest float64.
	ends := 1 + loops/total
	for c, cut := range e.Cut {
		volume, otherEnds := e.Inside[c]+cut, e.Loops[c]/total
		share := (volume/total + otherEnds) / ends
		s.Modularity += (e.Inside[c]/total+otherEnds)/ends - share*share
		if cut > 0 {
			s.MultiwayCut = max(s.MultiwayCut, cut/e.Size[c])
			s.NormalizedCut += cut / volume
			s.Conductance = max(s.Conductance, Conductance(cut, volume, total))
		}
	}
	return s
}

// Conductance returns that of a cluster, in a graph whose clusters have the total volume.
func Conductance(cut, volume, total float64) float64 {
	if cut == 0 {
		return 0
	}
	// The far side holds the cut, even if its nodes have no cluster.
	return cut / min(volume, max(cut, total-volume))
}

// Scatter returns the k-means objective: the sum of squared distances from the rows
// of v to the means of their clusters. It is collective, and v.Cols must be the
// same everywhere.
func Scatter[L int | int32](v blas64.General, labels []L, k int, grp group.Group, threads int) float64 {
	d := v.Cols
	sums := make([]float64, k*d+k)
	par.Sum(threads, len(labels), grain, sums, func(_, lo, hi int, acc []float64) {
		for i := lo; i < hi; i++ {
			if c := int(labels[i]); c >= 0 {
				sum := acc[c*d:][:d]
				for j, x := range v.Data[i*v.Stride:][:d] {
					sum[j] += x
				}
				acc[k*d+c]++
			}
		}
	})
	grp.Sum(sums)
	means, sizes := sums[:k*d], sums[k*d:]
	for p := range means {
		means[p] /= max(1, sizes[p/d])
	}

	// A second pass, because Σx² − n·mean² cancels when clusters are tight.
	total := make([]float64, 1)
	par.Sum(threads, len(labels), grain, total, func(_, lo, hi int, acc []float64) {
		var sum float64
		for i := lo; i < hi; i++ {
			if c := int(labels[i]); c >= 0 {
				mean := means[c*d:][:d]
				for j, x := range v.Data[i*v.Stride:][:d] {
					sum += (x - mean[j]) * (x - mean[j])
				}
			}
		}
		acc[0] += sum
	})
	grp.Sum(total)
	return total[0]
}
