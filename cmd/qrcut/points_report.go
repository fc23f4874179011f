package main

import (
	"fmt"
	"math"
)

// pointCounts describe the points and the search for their neighbours. The keys are a contract,
// as all of the report's are.
type pointCounts struct {
	Count       int     `json:"count"`
	Dimensions  int     `json:"dimensions"`
	Distinct    int     `json:"distinct"`
	Neighbors   int     `json:"neighbors"`
	Metric      string  `json:"metric"`
	Standardize bool    `json:"standardize"`
	Exact       bool    `json:"exact"`
	Recall      float64 `json:"recall"`
}

// counts returns nil if the input was a graph.
func (p *pointInput) counts() *pointCounts {
	if p.graph == nil {
		return nil
	}
	s := p.graph.Stats()
	return &pointCounts{s.Points, s.Dims, s.Distinct, s.Neighbors, s.Metric.String(), s.Standardize, s.Exact, s.Recall}
}

// lowRecall is where a point lacks, on average, one of its usual ten neighbours.
const lowRecall = 0.9

// warnings returns none for nil.
func (c *pointCounts) warnings() []string {
	if c == nil || c.Recall >= lowRecall {
		return nil
	}
	return []string{fmt.Sprintf("the search found only %.0f%% of the true neighbours, as happens where points fill many dimensions; "+
		"raise --neighbors, or reduce the points to their leading principal components", math.Floor(100*c.Recall))}
}

// addPoints adds nothing for nil.
func (s *summary) addPoints(c *pointCounts) {
	if c == nil {
		return
	}
	points := fmt.Sprintf("%s in %s", count(c.Count), plural(c.Dimensions, "dimension"))
	if c.Distinct < c.Count {
		points += fmt.Sprintf(", %s of them distinct", count(c.Distinct))
	}
	if c.Standardize {
		points += ", standardized"
	}
	accuracy := "exact"
	if !c.Exact {
		accuracy = fmt.Sprintf("approximate, with recall %.3f on a sample", c.Recall)
	}
	s.addf("points", "%s", points)
	s.addf("neighbors", "%s by %s distance; %s", count(c.Neighbors), c.Metric, accuracy)
}
