package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/qrcut/qrcut/cluster/score"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/graphio"
	"github.com/qrcut/qrcut/sparse/graphio/parquet"
)

type scoreJob struct {
	*app
	cmd           *cobra.Command
	read          graphReader
	points        pointInput
	labels, truth labelReader
	report        output
}

type scoreReport struct {
	Points *pointCounts `json:"points,omitempty"`
	graphCounts
	partition
	*agreement
	Notices []string `json:"notices"`
}

// agreement compares a clustering with the truth.
type agreement struct {
	ARI           float64 `json:"ari"`
	AMI           float64 `json:"ami"`
	ExactRecovery bool    `json:"exact_recovery"`
	Compared      int     `json:"compared"` // nodes with a label in both
}

func (a *app) scoreCommand() *cobra.Command {
	j := &scoreJob{app: a}
	cmd := &cobra.Command{
		Use:   "score GRAPH... LABELS [--truth FILE] [flags]",
		Short: "Measure a clustering, from qrcut or elsewhere",
		Long: `Print the cuts and the modularity of a clustering, and with --truth its agreement
with known classes: adjusted Rand index (ari), adjusted mutual information (ami)
and exact recovery.

A file of labels is a table of nodes and classes in any usual form, a single
column in the order of the nodes, one community a line, JSON, .npy or Parquet.
Classes may be words.

With --points DATA in place of GRAPH the cuts are those in the graph that joins each
row of numbers to its nearest others.`,
		Example: `  qrcut score edges.csv labels.tsv
  qrcut score edges.csv labels.tsv --truth departments.csv --report -
  qrcut cluster edges.csv -k 8 -q | qrcut score edges.csv - --truth truth.tsv
  qrcut score --points digits.csv labels.tsv --truth digits.truth`,
		Args: j.points.orPoints("GRAPH", "GRAPH", "LABELS"),
		RunE: a.action(j.run),
	}
	section(cmd, "Scoring", func(f *pflag.FlagSet) {
		f.Var(fileName(&j.truth.name), "truth", "known classes to compare with")
		f.Var(fileName(&j.report.name), "report", "the scores as JSON; - prints that instead of the text")
	})
	j.cmd = cmd
	j.points.addFlags(cmd)
	a.addLimitFlags(cmd)
	j.labels.addFlags(cmd, "Reading LABELS", "", "labels-")
	j.truth.addFlags(cmd, "Reading --truth", "truth-", "truth-")
	j.read.addFlags(cmd)
	return cmd
}

func (j *scoreJob) run(ctx context.Context, args []string) error {
	graphs := j.points.files(args[:len(args)-1])
	j.labels.name = args[len(args)-1]
	inputs := append(slices.Clone(graphs), j.labels.name, j.truth.name)
	if err := errors.Join(j.points.check(j.cmd), j.read.check(inputs...), j.labels.check(), j.truth.check()); err != nil {
		return err
	}
	text, err := j.reserveAnswer(inputs, &j.report)
	if err != nil {
		return err
	}
	g, err := j.readInput(ctx, &j.read, &j.points, graphs)
	if err != nil {
		return err
	}
	labels, err := j.labels.read(ctx, j.app, g, &j.read)
	if err != nil {
		return err
	}
	cuts, err := score.Cuts(g, labels)
	if err != nil {
		return err
	}
	_, components := g.Components()
	sizes, unassigned := countLabels(labels)
	rep := scoreReport{Points: j.points.counts(), graphCounts: countGraph(g, len(components)), partition: newPartition(sizes, unassigned, cuts)}
	if j.truth.name != "" {
		truth, err := j.truth.read(ctx, j.app, g, &j.read)
		if err != nil {
			return err
		}
		if rep.agreement, err = compare(labels, truth); err != nil {
			return err
		}
	}
	rep.Notices = orEmpty(j.read.notices)
	if err := j.answer(text, rep.summary(), &j.report, rep); err != nil {
		return err
	}
	var notes summary
	notes.addEach("assumed", rep.Notices)
	j.summarize(notes)
	return nil
}

// summary has the report's keys as headings, so that scripts can read it too.
func (r scoreReport) summary() (s summary) {
	s.addf("nodes", "%d", r.Nodes)
	s.addf("edges", "%d", r.Edges)
	s.addf("k", "%d", r.K)
	s.addf("unassigned", "%d", r.Unassigned)
	s.addf("multiway_cut", "%.9g", r.MultiwayCut)
	s.addf("normalized_cut", "%.9g", r.NormalizedCut)
	s.addf("conductance", "%.9g", r.Conductance)
	s.addf("modularity", "%.9g", r.Modularity)
	if r.agreement != nil {
		s.addf("compared", "%d", r.Compared)
		s.addf("ari", "%.9g", r.ARI)
		s.addf("ami", "%.9g", r.AMI)
		s.addf("exact_recovery", "%t", r.ExactRecovery)
	}
	return s
}

// countLabels returns the size of each cluster up to the highest label.
func countLabels(labels []int) (sizes []int, unassigned int) {
	counts := make([]int, slices.Max(labels)+2)
	for _, c := range labels {
		counts[c+1]++
	}
	return counts[1:], counts[0]
}

func compare(labels, truth []int) (*agreement, error) {
	var a agreement
	for i, c := range labels {
		if c >= 0 && truth[i] >= 0 {
			a.Compared++
		}
	}
	if a.Compared == 0 {
		return nil, errors.New("no node has both a label and a true class")
	}
	var errs [3]error
	a.ARI, errs[0] = score.ARI(labels, truth)
	a.AMI, errs[1] = score.AMI(labels, truth)
	a.ExactRecovery, errs[2] = score.ExactRecovery(labels, truth)
	return &a, errors.Join(errs[:]...)
}

// reserveAnswer is reserve for a command that answers in text on standard output,
// unless the report goes there.
func (a *app) reserveAnswer(inputs []string, report *output) (text *output, err error) {
	text = new(output)
	if !report.isStdout() {
		text.name = standardStream
	}
	return text, a.reserve(inputs, text.role("the text", nil), report.role("--report", checkUncompressed))
}

// answer writes the outputs of reserveAnswer.
func (a *app) answer(text *output, s summary, report *output, v any) error {
	if err := a.writeJSON(report, v); err != nil {
		return err
	}
	err := a.write(text, func(w io.Writer) error {
		_, err := io.WriteString(w, s.format(a.stdout))
		return err
	})
	if err != nil {
		return err
	}
	return a.commit()
}

// A labelReader holds the flags for reading one file of labels.
type labelReader struct {
	graphio.LabelSettings
	name string
}

func (r *labelReader) addFlags(cmd *cobra.Command, heading, columnPrefix, tablePrefix string) {
	var renames []string
	section(cmd, heading, func(f *pflag.FlagSet) {
		f.Var(verbatim(&r.NodeColumn, "COLUMN"), columnPrefix+"node-column", "the column of the nodes, by its header or its number from 1")
		f.Var(verbatim(&r.LabelColumn, "COLUMN"), columnPrefix+"label-column", "the column of their classes")
		tableFlags{&r.Header, &r.SkipRows, &r.Separator, &r.Comment, &r.Encoding}.add(f, tablePrefix)
		f.VisitAll(func(f *pflag.Flag) {
			renames = append(renames, "--"+strings.TrimPrefix(f.Name, tablePrefix), "--"+f.Name)
		})
	})
	forThisFile := strings.NewReplacer(renames...)
	r.Spell = func(name string) string { return forThisFile.Replace(flagFor(name)) }
}

func (r *labelReader) check() error {
	if err := (&graphio.Settings{Separator: r.Separator, Comment: r.Comment, Encoding: r.Encoding, Spell: r.Spell}).Validate(); err != nil {
		return usageError{err}
	}
	return nil
}

func (r *labelReader) read(ctx context.Context, a *app, g *sparse.Graph, graph *graphReader) ([]int, error) {
	a.beginReading(r.name)
	r.Notice = func(text string) { graph.notice(fmt.Sprintf("%s: %s", inputName(r.name), text)) }
	r.Stdin, r.Decoder, r.MaxMemory, r.MaxDecompressed = os.Stdin, parquet.Decoder(), a.maxMemory, graph.MaxDecompressed
	return graphio.ReadLabels(ctx, r.name, g, &r.LabelSettings)
}
