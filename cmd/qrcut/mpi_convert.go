//go:build mpi

package main

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/sparse/graphio"
)

// rankReadingFlags are the flags for reading a graph that work on several ranks.
const rankReadingFlags = `format symmetrize source-column target-column weight-column unweighted bipartite
	header skip-rows separator list-separator comment encoding decimal string-ids member max-nodes max-decompressed`

// A rankConverter is one rank's part in a run of the convert command.
type rankConverter struct {
	*app
	c cluster.Group
}

func (a rankConverter) run(ctx context.Context, cmd *cobra.Command, read *graphReader, out *graphWriter, inputs []string) error {
	if err := errors.Join(checkRankConvert(cmd, out), read.check(inputs...)); err != nil {
		return err
	}
	s := read.Settings
	s.Threads, s.MaxMemory = a.shareMachine(a.c, cmd)
	s.Notice = read.notice
	if err := onFirst(a.c, func() error {
		if err := out.check(a.app, inputs); err != nil {
			return err
		}
		return a.reserve(inputs, out.role("OUT", out.checkFormat))
	}); err != nil {
		return err
	}
	limitGarbage()
	own, err := graphio.ReadShare(ctx, a.c, inputs, &s)
	if err != nil {
		return err
	}
	w, err := a.openOnFirst(a.c, &out.output)
	if err != nil {
		return err
	}
	if err := graphio.WriteShare(ctx, a.c, w, out.name, own, &out.WriteSettings); err != nil {
		return err
	}
	var sum summary
	sum.addf("graph", "%v", a.count(own))
	sum.addEach("assumed", read.notices)
	sum.addSaved(a.app)
	return a.conclude(sum)
}

// checkRankConvert refuses, by name, what needs the whole graph in one process.
func checkRankConvert(cmd *cobra.Command, out *graphWriter) error {
	if err := checkRankFlags(cmd, strings.Fields("to threads max-memory quiet "+rankReadingFlags)); err != nil {
		return err
	}
	name := strings.ToLower(out.name)
	if ext := filepath.Ext(name); ext == ".gz" || ext == ".zst" || ext == ".zip" {
		name = strings.TrimSuffix(name, ext)
	}
	switch {
	case out.isStdout():
		return usagef("standard output (-) cannot be written by several ranks; name a file")
	case out.Format == "" && filepath.Ext(name) != ".qrg":
		return usagef("OUT is %s, and several ranks write only a binary graph; name a file that ends in .qrg", out.name)
	case out.Format != "" && out.Format != graphio.Binary:
		return usagef("--to %s cannot be used on several ranks, which write only qrg", out.Format)
	}
	return nil
}

// count is countGraph for the rows of all ranks.
func (a rankConverter) count(own *graphio.Share) (counts graphCounts) {
	rows := len(own.Offsets) - 1
	bounds := comm.Bounds(a.c, rows)
	first := bounds[a.c.Rank()]
	counts.Nodes = bounds[a.c.Size()]
	var loops int64
	for i := range rows {
		if _, found := slices.BinarySearch(own.Columns[own.Offsets[i]:own.Offsets[i+1]], int32(first+i)); found {
			loops++
		}
	}
	counts.Edges, counts.SelfLoops = comm.Total(a.c, int64(len(own.Columns))-loops)/2, int(comm.Total(a.c, loops))
	counts.Weighted = comm.Any(a.c, own.Weights != nil)
	return counts
}
