package evidence

import "math"

// Saving returns by how much the description is shorter than that of a random graph with
// the same degrees, for each independent edge.
func (p *Partition) Saving() float64 {
	saving := p.outer(p.tally()) - p.overhead(p.K()) + math.Log(p.edges+1) // One cluster saves nothing.
	for _, c := range p.clusters {
		saving += p.inner(c)
	}
	return saving / p.edges
}

// inner returns the part of the saving that belongs to one cluster. Its edges are likelier,
// and the order of its nodes need not be told.
func (p *Partition) inner(c cluster) float64 {
	return p.fit(c.inside, c.volume*c.volume) + logFactorial(c.size)
}

// outer returns the part of the saving that belongs to the edges between clusters.
func (p *Partition) outer(t tally) float64 { return p.fit(1-t.inside, 1-t.chance) }

// overhead returns the length of the labels, but for what inner takes off, and of the
// counts of edges inside k clusters.
func (p *Partition) overhead(k int) float64 {
	return naming(float64(p.nodes), float64(k)) + logChoose(p.edges+float64(k), float64(k))
}

// fit returns the log-likelihood of a share of the edges at the rate that was seen, over
// that at the rate of chance.
func (p *Partition) fit(seen, chance float64) float64 {
	if seen <= 0 || chance <= 0 { // Either may be what rounding has left of zero.
		return 0
	}
	return p.edges * seen * math.Log(seen/chance)
}

// naming returns the length of the sizes of k clusters, and of an order of their n
// members. The order of the clusters does not matter.
func naming(n, k float64) float64 { return logChoose(n-1, k-1) + logFactorial(n) - logFactorial(k) }

func logChoose(n, k float64) float64 { return logFactorial(n) - logFactorial(k) - logFactorial(n-k) }

func logFactorial(n float64) float64 {
	v, _ := math.Lgamma(n + 1)
	return v
}
