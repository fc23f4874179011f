package graphio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync"

	"github.com/qrcut/qrcut/internal/argument"
	"github.com/qrcut/qrcut/internal/files/edgelist"
	"github.com/qrcut/qrcut/internal/files/table"
	"github.com/qrcut/qrcut/internal/wording"
	"github.com/qrcut/qrcut/sparse"
)

// ReadFile reads the graph in a file.
func ReadFile(ctx context.Context, path string, s *Settings) (*sparse.Graph, error) {
	return ReadFiles(ctx, []string{path}, s)
}

// ReadFiles reads one graph from one file of any format, or from several edge
// lists and Parquet tables, in which equal ids are the same node. A folder is one
// edge list or table, in parts.
func ReadFiles(ctx context.Context, paths []string, s *Settings) (*sparse.Graph, error) {
	r, err := newReader(ctx, s)
	if err != nil {
		return nil, err
	}
	if err := r.begin(paths); err != nil {
		return nil, err
	}
	defer r.edges.Release()
	var g *sparse.Graph
	for i, path := range paths {
		err := r.withFile(path, func(f io.Reader, name string) (err error) {
			g, err = r.read(f, name, i == len(paths)-1)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return g, nil
}

// begin prepares to read one graph from the files.
func (r *reader) begin(paths []string) error {
	if len(paths) == 0 {
		return errors.New("no graph file was given")
	}
	r.several, r.textFolders = len(paths) > 1, true
	sized := true
	for _, path := range paths {
		if r.isStdin(path) {
			sized = false
			continue
		}
		// A mistyped last name should not wait for the first files to be read.
		info, err := os.Stat(path)
		if err != nil {
			return r.inFile(path, err)
		}
		r.total += info.Size()
		sized = sized && info.Mode().IsRegular()
	}
	if !sized {
		r.total = 0
	}
	return nil
}

// Read reads a graph from r. The name appears in errors, and its extension may
// settle the format. It may be empty.
func Read(ctx context.Context, r io.Reader, name string, s *Settings) (*sparse.Graph, error) {
	if err := argument.NotNil("the reader", r); err != nil {
		return nil, err
	}
	rd, err := newReader(ctx, s)
	if err != nil {
		return nil, err
	}
	defer rd.edges.Release()
	g, err := rd.read(r, name, true)
	return g, rd.inFile(name, err)
}

func (r *reader) isStdin(path string) bool { return path == "-" && r.Stdin != nil }

// withFile calls use with the open file, and names the file in the error.
func (r *reader) withFile(path string, use func(f io.Reader, name string) error) error {
	if r.isStdin(path) {
		const name = "standard input"
		return r.inFile(name, use(r.Stdin, name))
	}
	f, err := os.Open(path)
	if err != nil {
		return r.inFile(path, err)
	}
	return r.inFile(path, errors.Join(use(f, path), f.Close()))
}

// inFile words an error for the caller, under the name of its file.
func (r *reader) inFile(name string, err error) error {
	err = wording.Spell(r.Spell).Error(err)
	if err == nil || name == "" {
		return err
	}
	if pe, ok := errors.AsType[*fs.PathError](err); ok {
		err = pe.Err // it would name the file again
	}
	return fmt.Errorf("%s: %w", name, err)
}

// reader is the state of one call, which may span several files.
type reader struct {
	Settings
	ctx     context.Context
	options *table.Options
	several bool
	subject string // what is read, for messages
	in      *input // the current file
	edges   edgelist.List
	turns   []int64 // the counts of edges at which they turn undirected, and directed again

	textFolders bool     // a folder may be an edge list
	held        *[]heard // if not nil, takes the notices, which are said later

	mu          sync.Mutex // for the callbacks, and what follows
	said        map[string]bool
	done, total int64
}

func newReader(ctx context.Context, s *Settings) (*reader, error) {
	if err := cmp.Or(argument.NotNil("the context", ctx), s.Validate()); err != nil {
		return nil, err
	}
	r := &reader{ctx: ctx, subject: "graph", said: map[string]bool{}}
	if s != nil {
		r.Settings = *s
	}
	r.edges.Threads, r.edges.StringIDs = r.Threads, r.StringIDs
	r.edges.EdgeBytes, r.edges.WeightBytes, r.edges.Afford = edgeBytes, weightBytes, r.checkMemory
	var err error
	r.options, err = r.table()
	r.options.Noticef = r.noticef
	return r, err
}

// A heard is a notice, and the file that it is about if there are several. Of those about single
// lines of a table, only the first of each Kind counts.
type heard struct{ Path, Text, Kind string }

func (r *reader) notice(text string) { r.hear(heard{Text: text}) }

// hear passes on a notice, once even if it holds for many files.
func (r *reader) hear(h heard) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.several && r.in != nil && h.Path == "" {
		h.Path = r.in.path
	}
	if r.held != nil {
		*r.held = append(*r.held, h)
		return
	}
	if r.Notice == nil || r.said[h.Text] {
		return
	}
	r.said[h.Text] = true
	if h.Path != "" {
		h.Text = h.Path + ": " + h.Text
	}
	r.Notice(h.Text)
}

func (r *reader) noticef(format string, args ...any) {
	r.notice(wording.Spell(r.Spell).Sprintf(format, args...))
}

// advance records n more bytes read, and returns the context's error.
func (r *reader) advance(n int) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.done += int64(n)
	if r.Progress != nil && n > 0 {
		if r.total > 0 {
			r.done = min(r.done, r.total) // a zip's directory is read twice
		}
		r.Progress(r.done, r.total)
	}
	return r.ctx.Err()
}

// read reads a file, and returns the graph if the file is the last.
func (r *reader) read(src io.Reader, name string, last bool) (g *sparse.Graph, err error) {
	err = r.with(src, name, func() error {
		format, err := r.detect()
		if err != nil {
			return err
		}
		c, err := lookup(format)
		err = cmp.Or(err, r.checkFormat(format))
		switch {
		case err != nil:
		case format == EdgeList:
			err = r.readEdgeList()
		case format == Parquet:
			err = r.readColumnar()
		default:
			g, err = c.read(r)
			if err == nil {
				err = r.checkBipartite(g, format)
			}
		}
		return r.suggestPoints(r.in.looksLikePoints(), r.edges.Stray, err)
	})
	if err == nil && g == nil && last {
		g, err = r.buildEdgeList()
	}
	if err != nil {
		return nil, err
	}
	return g, nil
}

// checkFormat returns an error if what is asked for needs a table of edges, and the file is none.
func (r *reader) checkFormat(format Format) error {
	switch {
	case format == EdgeList, format == Parquet:
	case r.several:
		return fmt.Errorf("only edge lists can be joined into one graph, and this file's format is %s; convert it first", format)
	case r.SourceColumn != "" || r.TargetColumn != "" || r.WeightColumn != "" && !slices.Contains([]Format{GML, GraphML, GEXF, JSON}, format):
		return fmt.Errorf("columns can be chosen only in an edge list, and this file's format is %s", format)
	}
	return nil
}
