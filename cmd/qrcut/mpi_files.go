//go:build mpi

package main

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/cluster/score"
	"github.com/qrcut/qrcut/cluster/sheet"
	"github.com/qrcut/qrcut/internal/ranks/comm"
)

// checkWarmStart makes sure, before the graph is read, that every rank can open the model.
func (j rankJob) checkWarmStart() error {
	if j.warmStart == "" {
		return nil
	}
	if j.warmStart == standardStream {
		return usagef("--warm-start cannot read standard input on several ranks; name a file")
	}
	return j.withModel(func(io.ReaderAt) error { return nil })
}

// loadWarmStart reads the part of the model that is about this rank's nodes.
func (j rankJob) loadWarmStart(share *cluster.Share) error {
	if j.warmStart == "" {
		return nil
	}
	var m *cluster.Model
	err := j.withModel(func(f io.ReaderAt) (err error) {
		m, err = share.ReadModel(f)
		return err
	})
	if err != nil {
		return err
	}
	return j.startFrom(m)
}

func (j rankJob) withModel(read func(io.ReaderAt) error) error {
	f, opening := os.Open(j.warmStart)
	err := comm.Agree(j.c, modelError(j.warmStart, opening))
	if err == nil {
		err = modelError(j.warmStart, read(f))
	}
	if opening == nil {
		err = errors.Join(err, f.Close())
	}
	return comm.Agree(j.c, err)
}

// needsEdges reports whether save will.
func (j rankJob) needsEdges() bool { return j.model.wanted() || j.table.wanted() || j.plot.wanted() }

// save writes the outputs that are about the whole clustering.
func (j rankJob) save(ctx context.Context, share *cluster.Share, res *cluster.ShareResult) error {
	if err := j.writeTogether(&j.model, func(w io.Writer) error { return share.WriteModel(w, res) }); err != nil {
		return err
	}
	err := j.writeTogether(&j.table, func(w io.Writer) error {
		profiles, err := share.Profiles(res, centralMembers)
		if err != nil {
			return err
		}
		ids := j.centralIDs(share, len(res.Labels), profiles)
		if j.c.Rank() > 0 {
			return nil
		}
		return j.writeProfiles(w, len(res.Sizes), profiles, func(node int) string { return ids[node] })
	})
	if err != nil {
		return err
	}
	return j.writeTogether(&j.plot, func(w io.Writer) error { return sheet.WriteShare(ctx, w, share, res, j.plotSettings()) })
}

// writeTogether is write for a fill that all ranks must call. Only rank 0 gets the writer.
func (j rankJob) writeTogether(o *output, fill func(io.Writer) error) error {
	if !o.wanted() {
		return nil
	}
	w, err := j.openOnFirst(j.c, o)
	if err != nil {
		return err
	}
	return comm.Agree(j.c, fill(w))
}

// centralIDs gives rank 0 the ids of the central nodes. This rank has the given number of rows.
func (j rankJob) centralIDs(share *cluster.Share, rows int, profiles []score.Profile) map[int]string {
	var (
		nodes []int
		names []string
	)
	for _, p := range profiles {
		for _, node := range p.Central {
			if share.First <= node && node < share.First+rows {
				nodes, names = append(nodes, node), append(names, share.ID(node-share.First))
			}
		}
	}
	if j.c.Rank() > 0 {
		comm.Put(j.c, 0, nodes)
		j.putStrings(names)
		return nil
	}
	for from := 1; from < j.c.Size(); from++ {
		nodes = append(nodes, comm.Get[int](j.c, from)...)
		names = append(names, j.getStrings(from)...)
	}
	ids := make(map[int]string, len(nodes))
	for i, node := range nodes {
		ids[node] = names[i]
	}
	return ids
}
