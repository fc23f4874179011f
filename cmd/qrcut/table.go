package main

import (
	"io"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/cluster/score"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/graphio"
)

// centralMembers is the number of members that --clusters-table names for a cluster.
const centralMembers = 5

func checkTableName(name string) error { return graphio.WriteTable(io.Discard, name, nil, nil) }

func (j *clusterJob) writeTable(g *sparse.Graph, res *cluster.Result) error {
	return j.write(&j.table, func(w io.Writer) error {
		found, err := score.Profiles(g, res.Labels, centralMembers)
		if err != nil {
			return err
		}
		return j.writeProfiles(w, len(res.Sizes), found, g.ID)
	})
}

// writeProfiles writes --clusters-table for k clusters. An empty one has a row too.
func (j *clusterJob) writeProfiles(w io.Writer, k int, found []score.Profile, id func(node int) string) error {
	profiles := make([]score.Profile, k)
	for _, p := range found {
		profiles[p.Label] = p
	}
	columns := append([]string{"cluster", "size", "volume", "inner_weight", "outer_weight", "conductance"}, numbered("central", 1, centralMembers)...)
	rows := make([][]any, len(profiles))
	for c, p := range profiles {
		row := append(make([]any, 0, len(columns)), c, p.Size, p.Volume, p.Inner, p.Outer, p.Conductance)
		for _, node := range p.Central {
			row = append(row, id(node))
		}
		rows[c] = row[:len(columns)]
	}
	return graphio.WriteTable(w, j.table.name, columns, rows)
}
