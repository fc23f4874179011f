package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/qrcut/qrcut/internal/wording"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/graphio"
	"github.com/qrcut/qrcut/sparse/graphio/parquet"
)

// standardStream is the file name for standard input or output.
const standardStream = "-"

// A graphReader holds the flags for reading a graph, and what the reading assumed.
type graphReader struct {
	graphio.Settings
	notices []string
	elapsed time.Duration
}

func (r *graphReader) addFlags(cmd *cobra.Command) {
	r.Spell, r.Decoder = flagFor, parquet.Decoder()
	section(cmd, "Reading the input (seldom needed: the file tells, or an error names the flag)", func(f *pflag.FlagSet) {
		f.Var(format(&r.Format), "format", "edgelist, mtx, metis, pajek, gml, graphml, gexf, json, dimacs, lgl, npz, matrix, parquet or qrg")
		f.Var(named(&r.Symmetrize, sparse.SymmetrizeMax, sparse.SymmetrizeSum, sparse.SymmetrizeMean), "symmetrize", "merge the two directions of a weighted edge by max (default), sum or mean")
		f.Var(verbatim(&r.SourceColumn, "COLUMN"), "source-column", "the column of an edge's first node, by its header or its number from 1")
		f.Var(verbatim(&r.TargetColumn, "COLUMN"), "target-column", "the column of its second node")
		f.Var(verbatim(&r.WeightColumn, "COLUMN"), "weight-column", "the column of its weight, or the attribute in GML, GraphML, GEXF and JSON")
		f.BoolVar(&r.Unweighted, "unweighted", false, "ignore the weights")
		f.BoolVar(&r.Bipartite, "bipartite", false, "the two ends, or a square matrix's rows and columns, are different nodes")
		tableFlags{&r.Header, &r.SkipRows, &r.Separator, &r.Comment, &r.Encoding}.add(f, "")
		f.Var(verbatim(&r.ListSeparator, "MARK"), "list-separator", "the mark between the neighbours in one cell: a character, space or none")
		f.Var(verbatim(&r.Decimal, "MARK"), "decimal", "the decimal mark: point or comma")
		f.BoolVar(&r.StringIDs, "string-ids", false, "take every id as a name, even NA or 1.0 among integers")
		f.BoolVar(&r.IgnoreLabels, "ignore-labels", false, "name the nodes of GML, GraphML, GEXF, JSON and Pajek by id, not by label")
		f.Var(verbatim(&r.Member, "NAME"), "member", "the name of the graph in a zip or tar archive, or of its matrix in a .npz")
		f.Var(whole(&r.MaxNodes, 1, sparse.MaxNodes), "max-nodes", "the most nodes that a file may have or declare")
		f.Var(byteSize(&r.MaxDecompressed), "max-decompressed", "the most that a compressed file may expand to")
	})
}

// tableFlags describe a table, be it of edges or of labels.
type tableFlags struct {
	header                       *graphio.Header
	skipRows                     *int
	separator, comment, encoding *string
}

func (t tableFlags) add(f *pflag.FlagSet, prefix string) {
	f.Var(named(t.header, graphio.HeaderYes, graphio.HeaderNo, graphio.HeaderAuto), prefix+"header", "whether the first row is a header: yes or no")
	f.Var(whole(t.skipRows, 0, math.MaxInt32), prefix+"skip-rows", "lines to ignore at the top")
	f.Var(verbatim(t.separator, "MARK"), prefix+"separator", "the mark between columns: a character, tab or space")
	f.Var(verbatim(t.comment, "MARKS"), prefix+"comment", "the marks that start a comment line, or none")
	f.Var(verbatim(t.encoding, "NAME"), prefix+"encoding", "the name of the text's encoding, such as windows-1251")
}

func format(target *graphio.Format) pflag.Value {
	return value[graphio.Format]{target, "NAME", func(text string) (graphio.Format, error) {
		f, err := graphio.ParseFormat(text)
		if err != nil {
			err = named(target, append(graphio.Formats(), graphio.Parquet)...).Set(text) // for its wording
		}
		return f, err
	}}
}

// check refuses flags that contradict each other, and inputs that cannot all be read.
func (r *graphReader) check(inputs ...string) error {
	if err := r.Validate(); err != nil {
		return usageError{err}
	}
	streams := 0
	for _, name := range inputs {
		if name == standardStream {
			streams++
		}
	}
	if streams > 1 {
		return usagef("standard input (-) can be read only once")
	}
	return nil
}

func (r *graphReader) notice(text string) { r.notices = append(r.notices, text) }

// readGraph reads one graph from the files.
func (a *app) readGraph(ctx context.Context, r *graphReader, files []string) (*sparse.Graph, error) {
	began := time.Now()
	a.beginReading(files...)
	s := r.Settings
	s.Stdin, s.Threads, s.MaxMemory, s.Notice = os.Stdin, a.threads, a.maxMemory, r.notice
	s.Progress = a.showReading("building the graph")
	g, err := graphio.ReadFiles(ctx, files, &s)
	if err != nil {
		return nil, err
	}
	releaseGarbage(g)
	r.elapsed = time.Since(began)
	return g, nil
}

// showReading returns the Progress of a reader, which goes on to the given stage at the last byte.
func (a *app) showReading(then string) func(done, total int64) {
	return func(done, total int64) {
		switch {
		case total == 0:
			a.progress.update("reading", unknown, wording.Bytes(done))
		case done < total:
			a.progress.update("reading", float64(done)/float64(total), fmt.Sprintf("%s of %s", wording.Bytes(done), wording.Bytes(total)))
		default:
			a.progress.begin(then)
		}
	}
}

// beginReading starts the stage, but leaves the terminal to a user who is to type into it.
func (a *app) beginReading(files ...string) {
	for _, name := range files {
		if name == standardStream && isTerminal(os.Stdin) {
			a.progress.stop()
			a.printf("Reading from the keyboard; end with Ctrl-D.\n")
		}
	}
	a.progress.begin("reading")
}
