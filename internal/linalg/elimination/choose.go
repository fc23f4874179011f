package elimination

import "math"

// degreeClasses is the number of classes that degreeClass has.
const degreeClasses = 16 + 4*28

// degreeClass tells apart all degrees below 16, and four in each doubling above.
func degreeClass(degree int32) int {
	if degree < 16 {
		return int(degree)
	}
	return 16 + int(math.Float32bits(float32(degree))>>21-math.Float32bits(16)>>21)
}

// frequencyClasses is the number of classes that frequencyClass has.
const frequencyClasses = 1024

// frequencyClass tells apart four frequencies in each doubling.
func frequencyClass(frequency float64) int {
	return int(math.Float32bits(float32(frequency)) >> 21 % frequencyClasses)
}

// limits returns the highest class of degree, and the lowest of frequency, at which a
// node may go in this round. Up to keep nodes are too low in frequency, and a quarter
// of the others are too high in degree. The factor is much the same for any share up to a half.
func limits(nodes []node, keep int) (degree, frequency int) {
	var byFrequency [frequencyClasses]int
	var byDegree [degreeClasses]int
	// An evenly spaced sample will do, if it holds some tens of the nodes to keep.
	step, n := max(1, min(keep/64, len(nodes)/4096)), 0
	for i := 0; i < len(nodes); i, n = i+step, n+1 {
		byFrequency[frequencyClass(nodes[i].frequency())]++
		byDegree[degreeClass(nodes[i].degree)]++
	}
	kept := 0
	for kept+byFrequency[frequency] <= keep/step {
		kept += byFrequency[frequency]
		frequency++
	}
	// The kept nodes may be those of least degree.
	for below := byDegree[0]; 4*(below-kept) < 3*(n-kept); below += byDegree[degree] {
		degree++
	}
	return degree, frequency
}

// reach is the number of nodes among which one task picks. In breadth-first order it spans
// several levels of a mesh of a million nodes, so that few picks have to withdraw.
const reach = 1 << 14

// choose marks as gone the nodes of an independent set, which is never empty, and returns
// the tally of each piece of the nodes. It
// leaves out the nodes of lowest frequency, up to keep of them, which must be fewer
// than all that are not pinned.
//
// Each task picks greedily among its own nodes, by rising degree. Where two picks of
// different tasks are neighbours, that of higher degree then withdraws.
func (e *eliminator) choose(keep int) (pieces []tally) {
	r, n := e.now, len(e.now.nodes)
	free := n - e.pinned
	degree, frequency := limits(r.nodes[:free], keep)
	picked, gone := e.picked, e.gone
	e.each(n, reach, func(_, lo, hi int) {
		var (
			first   [degreeClasses]int16 // of each class's list, counted from 1
			next    [reach]int16
			blocked [reach]bool
		)
		clear(picked[lo:hi])
		for i := min(hi, free) - 1; i >= lo; i-- {
			if v := &r.nodes[i]; frequencyClass(v.frequency()) >= frequency {
				class := degreeClass(v.degree)
				next[i-lo], first[class] = first[class], int16(i-lo+1)
			}
		}
		for _, at := range first[:degree+1] {
			for ; at > 0; at = next[at-1] {
				if blocked[at-1] {
					continue
				}
				i := lo + int(at) - 1
				picked[i] = 1
				columns, _ := r.row(&r.nodes[i])
				for _, j := range columns {
					if local := uint(int(j) - lo); local < reach {
						blocked[local] = true
					}
				}
			}
		}
	})
	pieces = make([]tally, (n+grain-1)/grain)
	e.each(n, grain, func(_, lo, hi int) {
		var t tally
		clear(gone[lo:hi])
		for i := lo; i < hi; i++ {
			if picked[i] != 0 && !e.yields(int32(i)) {
				gone[i] = 1
				t.add(tallyOf(&r.nodes[i]))
			}
		}
		pieces[lo/grain] = t
	})
	return pieces
}

// yields reports whether node i has a picked neighbour that goes before it.
func (e *eliminator) yields(i int32) bool {
	v := &e.now.nodes[i]
	columns, _ := e.now.row(v)
	for _, j := range columns {
		if e.picked[j] == 0 || j == i {
			continue
		}
		if u := &e.now.nodes[j]; u.degree < v.degree || u.degree == v.degree && e.key(j) < e.key(i) {
			return true
		}
	}
	return false
}
