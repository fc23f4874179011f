package main

import (
	"context"
	"errors"
	"io"
	"regexp"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/graphio"
)

func (a *app) convertCommand() *cobra.Command {
	var (
		read   graphReader
		points pointInput
		out    graphWriter
		cmd    *cobra.Command
	)
	cmd = &cobra.Command{
		Use:   "convert IN... OUT [flags]",
		Short: "Save a graph in another format",
		Long: `Save a graph in the format that OUT's extension names: .tsv, .csv, .txt, .mtx,
.graph (METIS), .net (Pajek), .gml, .graphml, .gexf, .dimacs, .gr (PACE), .lgl, .npz
or .qrg. A further .gz, .zst or .zip compresses it, and - is standard output.
Node-link JSON needs --to json.

.qrg is qrcut's own binary format: it holds any graph exactly and loads fastest.
If another format cannot hold the node names or isolated nodes, a note says so.

With --points DATA in place of IN it saves the graph that joins each row of numbers
to its nearest others.`,
		Example: `  qrcut convert edges.csv.gz graph.qrg
  qrcut convert part-*.tsv whole.mtx.gz
  qrcut convert network.gml - --to edgelist
  qrcut convert --points embeddings.npy --metric cosine neighbors.qrg`,
		Args: points.orPoints("IN", "IN", "OUT"),
		RunE: a.action(func(ctx context.Context, args []string) error {
			inputs := points.files(args[:len(args)-1])
			out.name = args[len(args)-1]
			if a.convertOnRanks != nil {
				return a.convertOnRanks(ctx, cmd, &read, &out, inputs)
			}
			if err := errors.Join(points.check(cmd), read.check(inputs...), out.check(a, inputs)); err != nil {
				return err
			}
			if err := a.reserve(inputs, out.role("OUT", out.checkFormat)); err != nil {
				return err
			}
			g, err := a.readInput(ctx, &read, &points, inputs)
			if err != nil {
				return err
			}
			if err := a.writeGraph(ctx, &out, g); err != nil {
				return err
			}
			var s summary
			s.addPoints(points.counts())
			s.addf("graph", "%v", countGraph(g, 0))
			s.addEach("assumed", read.notices)
			s.addSaved(a)
			s.addEach("note", out.notices)
			s.addEach("warning", append(points.graph.Stats().Warnings, points.counts().warnings()...))
			return a.conclude(s)
		}),
	}
	section(cmd, "Writing", out.addFlag)
	points.addFlags(cmd)
	a.addLimitFlags(cmd)
	read.addFlags(cmd)
	return cmd
}

// A graphWriter is an output that holds a graph.
type graphWriter struct {
	output
	graphio.WriteSettings
	notices []string
}

func (o *graphWriter) addFlag(f *pflag.FlagSet) {
	o.Spell = flagFor
	f.Var(format(&o.Format), "to", "the format to write, whatever the name: edgelist, mtx, metis, pajek, gml, graphml, gexf, json, dimacs, lgl, npz or qrg")
}

func (o *graphWriter) checkFormat(name string) error {
	return graphio.CheckWrite(name, &o.WriteSettings)
}

// check refuses what is more likely a slip than a wish.
func (o *graphWriter) check(a *app, inputs []string) error {
	switch binary := o.Format == graphio.Binary || o.Format == graphio.NPZ; {
	case o.name == "":
		return usagef("the name of the output is empty")
	case binary && o.isStdout() && isTerminal(a.stdout):
		return usagef("%s is binary, and standard output is a terminal; name a file", o.Format)
	case len(inputs) > 1 && !o.isStdout() && isPartOf(o.name, inputs):
		return usagef("OUT is %s, which exists and looks like one more input; add the name of the output, or remove the file first", o.name)
	}
	return nil
}

// isPartOf reports whether the file exists and is named like all the others but for
// its digits. That is what "convert part-*.tsv" makes of the last part.
func isPartOf(name string, others []string) bool {
	digits := regexp.MustCompile(`[0-9]+`)
	pattern := digits.ReplaceAllString(name, "0")
	unlike := func(other string) bool { return digits.ReplaceAllString(other, "0") != pattern }
	return statInput(name) != nil && !slices.ContainsFunc(others, unlike)
}

func (a *app) writeGraph(ctx context.Context, o *graphWriter, g *sparse.Graph) error {
	a.progress.begin("writing")
	o.Notice = func(text string) { o.notices = append(o.notices, text) }
	return a.write(&o.output, func(w io.Writer) error { return graphio.Write(ctx, w, o.name, g, &o.WriteSettings) })
}
