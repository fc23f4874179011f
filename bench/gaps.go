package main

import (
	"context"
	"slices"
)

// smallGapsAt returns the benchmark of the workloads with small gaps at another k.
func smallGapsAt(k int) func(*bench, context.Context) (string, error) {
	list := slices.Clone(smallGaps)
	for i := range list {
		list[i].k = k
	}
	return func(b *bench, ctx context.Context) (string, error) {
		return b.sideContest(ctx, list, "with small gaps", 1.2)
	}
}

// k256 is the benchmark in which the dense steps rule.
func (b *bench) k256(ctx context.Context) (string, error) {
	return b.sideContest(ctx, []workload{sbmK256}, "at k=256", 4)
}

// sideContest is speed for workloads outside the headline, with a target for their mean speed-up.
func (b *bench) sideContest(ctx context.Context, list []workload, group string, target float64) (string, error) {
	if err := b.contest(ctx, list, b.wanted(ours)); err != nil {
		return "", err
	}
	outcomes, err := b.outcomes(ctx, list)
	if err != nil {
		return "", err
	}
	var p page
	timeTable(&p, outcomes)
	groupTargets(&p, outcomes, list, group, target, 0)
	rivalTable(&p, outcomes)
	detailTable(&p, outcomes)
	return p.String(), nil
}

// roads shows how qrcut grows with a graph whose gap shrinks as it grows.
func (b *bench) roads(ctx context.Context) (string, error) {
	var p page
	p.printf("Graph in memory to labels on road maps, at k=%d; medians.\n\n", road.k)
	p.header("nodes", "time", "peak memory", "products")
	var sums []summary
	for _, w := range []workload{road, road5m} {
		if err := b.ensure(ctx, w); err != nil {
			return "", err
		}
		r, err := b.alternate(ctx, w, qrcut)
		if err != nil {
			return "", err
		}
		sums = append(sums, r[0])
		p.row(w.nodes/b.shrink, r[0].timeText(), bytesText(r[0].PeakBytes), r[0].Products)
	}
	p.printf("\n")
	growthTargets(&p, "graph", sums[0].reply, sums[1].reply)
	return p.String(), nil
}
