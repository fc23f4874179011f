package graphio

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"

	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/internal/files/pointlist"
	"github.com/qrcut/qrcut/internal/files/qrg"
	"github.com/qrcut/qrcut/internal/files/table"
	"github.com/qrcut/qrcut/internal/wording"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/knn"
)

// PointSettings controls how points are read. A nil *PointSettings is the zero value, which
// works everything out from the file.
type PointSettings struct {
	// IDColumn gives the column that names the points, by its header in any case or by its
	// number from 1. "none" says that no column does. Empty means to look for one.
	IDColumn string
	// IgnoreColumns gives, in the same way, columns that are no dimensions.
	IgnoreColumns []string
	// Columns, if not nil, are the Columns of an earlier PointTable. A table with a header must
	// have them all, in any order. They become its dimensions, and its others are left out.
	Columns []string
	// Metric is the one that the points are for. Under [knn.Cosine] a row of zeros is an error.
	Metric knn.Metric

	// The rest are as in [Settings].
	Header                                Header
	SkipRows                              int
	Separator, Decimal, Comment, Encoding string
	Member                                string
	Decoder                               Decoder
	MaxMemory, MaxDecompressed            int64
	Stdin                                 io.Reader
	Threads                               int
	Notice                                func(string)
	Progress                              func(done, total int64)
	Spell                                 func(name string) string
}

// A PointTable is the content of a file of points.
type PointTable struct {
	// Points has a point for each row, in the order of the file, and with every digit that a
	// float64 holds.
	Points *knn.Points
	// IDs names the points. If the file does not, it is the zero value, which numbers them.
	IDs sparse.IDs
	// Columns names the dimensions. It is nil if the file does not.
	Columns []string
}

// ReadPoints reads rows of numbers from a file.
//
// The file may be a table of text, in any form that an edge list may have; a .npy array; or,
// with a Decoder, Parquet or a folder of its parts. A table has a column for each dimension,
// or one column with a list of numbers in each row.
//
// A column that is recognisably of ids or of classes does not become a dimension, and Notice
// is told. Any other column of text is an error, as is a value that is missing or infinite.
// An error counts lines, rows and columns from 1.
func ReadPoints(ctx context.Context, path string, s *PointSettings) (*PointTable, error) {
	if s == nil {
		s = &PointSettings{}
	}
	r, err := newReader(ctx, &Settings{
		Header: s.Header, SkipRows: s.SkipRows, Separator: s.Separator, Decimal: s.Decimal, Comment: s.Comment, Encoding: s.Encoding,
		Member: s.Member, Decoder: s.Decoder, MaxMemory: s.MaxMemory, MaxDecompressed: s.MaxDecompressed,
		Stdin: s.Stdin, Threads: s.Threads, Notice: s.Notice, Progress: s.Progress, Spell: s.Spell,
	})
	if err != nil {
		return nil, err
	}
	r.subject = "points"
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && !r.isStdin(path) {
		r.total = info.Size()
	}
	o := &pointlist.Options{
		Options: r.options, ID: s.IDColumn, Ignore: s.IgnoreColumns, Wanted: s.Columns,
		Directed: s.Metric == knn.Cosine, Threads: s.Threads, Afford: r.checkMemory,
	}
	var t *PointTable
	err = r.withFile(path, func(f io.Reader, name string) error {
		return r.with(f, name, func() error {
			list, err := r.readPointList(o)
			if err == nil {
				t, err = newPointTable(list)
			}
			return err
		})
	})
	if err != nil {
		return nil, err
	}
	return t, nil
}

func (r *reader) readPointList(o *pointlist.Options) (*pointlist.List, error) {
	switch in := r.in; {
	case in.npz != nil:
		var names []string
		for _, f := range in.npz.File {
			names = append(names, f.Name)
		}
		return nil, wording.Errorf("the archive has several arrays; choose that of the points with `Member` among %s", table.List(names))
	case in.isParquet() || extension(in.name) == ".parquet":
		c, err := r.openColumnar()
		if err != nil {
			return nil, err
		}
		return pointlist.ReadColumns(r.ctx, c.Table, c.sample, c.budget, c.what(), o)
	case string(in.peek(len(npyMagic))) == npyMagic:
		return r.readPointArray(o)
	}
	if err := r.refuseForeignPoints(); err != nil {
		return nil, err
	}
	return pointlist.ReadText(r.ctx, r.in.lines(), o)
}

// foreignPoints lists files that hold points in a form that is not read, by their first bytes.
var foreignPoints = []struct{ magic, what string }{
	{"\x89HDF", "HDF5, which .h5ad is too,"},
	{"MATLAB 5.0 MAT", "a MATLAB file"},
	{"ARROW1", "Arrow's own format"},
	{"\x80\x04\x95", "a pickle"},
	{"\x80\x05\x95", "a pickle"},
}

var jsonLines = regexp.MustCompile(`^\s*(\{\s*"[^"]*"\s*:|\[\s*[\[{])`)

// refuseForeignPoints returns an error for a file that is known to be no table of text.
func (r *reader) refuseForeignPoints() error {
	const advice = "%s is not supported; save the points as CSV or Parquet, or with numpy.save"
	magic := r.in.peek(16)
	for _, f := range foreignPoints {
		if bytes.HasPrefix(magic, []byte(f.magic)) {
			return fmt.Errorf(advice, f.what)
		}
	}
	for _, f := range foreignMagic {
		if bytes.HasPrefix(magic, []byte(f.magic)) {
			return errors.New(f.advice)
		}
	}
	binary := bytes.HasPrefix(magic, []byte(qrg.Magic[:4]))
	switch head, _ := r.in.text().Peek(1024); {
	case binary:
		return errors.New("this is a graph, and no table of points")
	case isBanner(head):
		return fmt.Errorf(advice, "for points, Matrix Market")
	case jsonLines.Match(head):
		return fmt.Errorf(advice, "for points, JSON")
	}
	return nil
}

const pointsAdvice = "; if the rows are points, use `ReadPoints`"

func (in *input) looksLikePoints() bool {
	return in.likePoints || in.sample != nil && table.LikePoints(in.sample.Rows)
}

// suggestPoints returns the result of reading a table as a graph. If the table looks like
// points, an error says so too, or else a notice if the first id that is no integer, stray, is a fraction.
func (r *reader) suggestPoints(likePoints bool, stray string, err error) error {
	_, explained := errors.AsType[layerError](err)
	switch {
	case !likePoints, explained, r.ctx.Err() != nil, r.Format != "", r.SourceColumn != "":
	case err != nil:
		return wording.Errorf("%w"+pointsAdvice, err)
	case table.Numeric(stray):
		r.noticef("some nodes are named by fractions" + pointsAdvice)
	}
	return err
}

func newPointTable(list *pointlist.List) (*PointTable, error) {
	t := &PointTable{Columns: list.Names}
	if list.IDs != nil {
		t.IDs = *idsOf(list.IDs.Strings())
	}
	var err error
	if list.Wide != nil {
		t.Points, err = knn.FromMatrix(mat.NewDense(len(list.Wide)/list.Dims, list.Dims, list.Wide))
	} else {
		t.Points, err = knn.FromFloat32(list.Narrow, list.Dims)
	}
	return t, err
}
