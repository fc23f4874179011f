//go:build mpi

package main

import (
	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/sparse"
)

// collect has rank 0 write the outputs. The others hand it their rows a piece at a time,
// so that it never holds them all.
func (j rankJob) collect(rep *clusterReport, ids sparse.IDs, res *cluster.Result) error {
	var own []piece
	_ = j.rows(ids, res)(func(p piece) error { own = append(own, p); return nil }) // Only this function could fail it.
	if j.c.Rank() > 0 {
		for _, p := range own {
			j.putPiece(p)
		}
		comm.Put[int](j.c, 0, nil)
		return nil
	}

	from := 1
	next := func() (p piece, ok bool) {
		if len(own) > 0 {
			p, own = own[0], own[1:]
			return p, true
		}
		for ; from < j.c.Size(); from++ {
			labels := comm.Get[int](j.c, from)
			if len(labels) > 0 {
				return j.getPiece(from, labels), true
			}
		}
		return p, false
	}
	err := j.finish(rep, func(write func(piece) error) error {
		for p, ok := next(); ok; p, ok = next() {
			if err := write(p); err != nil {
				return err
			}
		}
		return nil
	})
	// If writing failed, the others are still waiting to be heard.
	for _, ok := next(); ok; _, ok = next() {
	}
	return err
}

func (j rankJob) putPiece(p piece) {
	var embedding []float64
	if j.needsEmbedding() {
		embedding = mat.DenseCopyOf(p.embedding).RawMatrix().Data
	}
	comm.Put(j.c, 0, p.labels)
	comm.Put(j.c, 0, p.ids.Ints())
	j.putStrings(p.ids.Strings())
	for _, values := range [][]float64{embedding, p.strength, p.margin} {
		comm.Put(j.c, 0, values)
	}
}

// getPiece receives what putPiece sends after the labels.
func (j rankJob) getPiece(from int, labels []int) piece {
	p := piece{labels: labels}
	ints, names := comm.Get[int64](j.c, from), j.getStrings(from)
	if len(ints) > 0 {
		p.ids = sparse.IntIDs(ints)
	} else if len(names) > 0 {
		p.ids = sparse.StringIDs(names)
	}
	embedding := comm.Get[float64](j.c, from)
	if len(embedding) > 0 {
		p.embedding = mat.NewDense(len(labels), len(embedding)/len(labels), embedding)
	}
	p.strength, p.margin = comm.Get[float64](j.c, from), comm.Get[float64](j.c, from)
	return p
}

// putStrings sends rank 0 what its getStrings returns.
func (j rankJob) putStrings(all []string) {
	var (
		text []byte
		ends []int
	)
	for _, s := range all {
		text = append(text, s...)
		ends = append(ends, len(text))
	}
	comm.Put(j.c, 0, text)
	comm.Put(j.c, 0, ends)
}

func (j rankJob) getStrings(from int) (all []string) {
	text, start := string(comm.Get[byte](j.c, from)), 0
	for _, end := range comm.Get[int](j.c, from) {
		all, start = append(all, text[start:end]), end
	}
	return all
}
