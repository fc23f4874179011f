package graphio

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync/atomic"

	"github.com/qrcut/qrcut/internal/files/columnar"
	"github.com/qrcut/qrcut/internal/files/table"
	"github.com/qrcut/qrcut/internal/files/textio"
	"github.com/qrcut/qrcut/internal/wording"
)

// A Decoder reads a format whose dependencies this package does not link. Package
// graphio/parquet has the one for [Parquet], and no other implementation will do.
type Decoder interface {
	Format() Format
}

const parquetMagic = "PAR1"

// isParquet goes by the content. Text may start with the magic too, but not with the byte
// after it, which opens the header of a page or the footer.
func (in *input) isParquet() bool {
	head := string(in.peek(len(parquetMagic) + 1))
	return in.parts != nil || head == parquetMagic+"\x15" || len(head) > 4 && head[:4] == "PARE" && head[4] == 0x1c
}

// A columnarInput is the current file or folder as a table.
type columnarInput struct {
	*columnar.Table
	r      *reader
	size   int64 // as stored
	sample []table.Row
}

func (r *reader) openColumnar() (*columnarInput, error) {
	d, ok := r.Decoder.(columnar.Decoder)
	if !ok {
		return nil, errors.New("this is Parquet; to read it, put parquet.Decoder() from package graphio/parquet in the settings")
	}
	c, in, parts := &columnarInput{r: r}, r.in, r.in.parts
	if parts == nil {
		f, err := r.in.random()
		if err != nil {
			return nil, err
		}
		parts = []columnar.Part{{Size: f.Size(), Open: func() (io.ReaderAt, func(), error) { return f, func() {}, nil }}}
	}
	for i, p := range parts {
		c.size += p.Size
		if r.in.parts != nil {
			parts[i].Open = func() (io.ReaderAt, func(), error) {
				f, done, err := p.Open()
				return countedAt{f, in}, done, err
			}
		}
	}
	if r.in.wrapping != "" && r.in.file == nil {
		c.size = r.in.raw.Load()
	}
	var err error
	c.Table, err = columnar.Open(d, parts, c.budget())
	if err == nil {
		c.sample, err = c.Sample(c.budget())
	}
	return c, err
}

// what names the table for a notice.
func (c *columnarInput) what() string {
	if n := len(c.r.in.parts); n > 1 {
		return fmt.Sprintf("Parquet in %d parts", n)
	}
	return "Parquet"
}

// budget returns the limits for one pass over c.
func (c *columnarInput) budget() columnar.Budget { return &columnarBudget{columnarInput: c} }

type columnarBudget struct {
	*columnarInput
	expanded atomic.Int64
}

func (b *columnarBudget) Expand(n int64) error {
	return b.r.checkExpansion(b.expanded.Add(n), allowance+maxRatio*b.size)
}

func (b *columnarBudget) Afford(n int64) error { return b.r.checkMemory(n) }

// pandasIndex is the name under which pandas saves an index that has none.
const pandasIndex = "__index_level_0__"

// readColumnar adds the current table to r.edges.
func (r *reader) readColumnar() error {
	c, layout, err := r.sniffColumnar()
	if layout == nil {
		return err
	}
	if err := r.edges.Join(layout.Weight >= 0); err != nil {
		return err
	}
	err = r.edges.ReadColumns(r.ctx, c.Table, layout, c.budget(), r.pathAmongSeveral(r.in.path))
	// The columns that were not needed count as read.
	return cmp.Or(err, r.advance(int(max(0, c.size-r.in.raw.Load()))))
}

// sniffColumnar opens the current table and finds its edges. The layout is nil if it has none.
func (r *reader) sniffColumnar() (*columnarInput, *table.Layout, error) {
	if r.ListSeparator != "" && r.ListSeparator != "none" {
		return nil, nil, wording.Errorf("`ListSeparator` is for text; save the Parquet table with a row for each edge")
	}
	c, err := r.openColumnar()
	switch {
	case err != nil:
		return nil, nil, err
	case c.Rows == 0 && r.several:
		r.notice("no edges in this file")
		return nil, nil, nil
	case c.Rows == 0:
		return nil, nil, errors.New("no edges: the table has no rows")
	}
	r.in.likePoints = table.LikePoints(c.sample) || slices.ContainsFunc(c.Columns, func(c columnar.Column) bool { return c.Vectors })
	layout, err := c.chooseEdgeColumns()
	if err != nil {
		return nil, nil, err
	}
	name := func(i int) string { return textio.Quote(c.Columns[i].Name) }
	for _, end := range []int{layout.From, layout.To} {
		if holds := c.Columns[end].Holds; holds != "" {
			return nil, nil, wording.Errorf("the column %s holds %s, and no single node; save a row for each edge, or choose `SourceColumn` and `TargetColumn` among %s",
				name(end), holds, table.List(columnar.Names(c.Columns)))
		}
	}
	weights := "no weights"
	if layout.Weight >= 0 {
		weights = "weights in column " + name(layout.Weight)
	}
	r.noticef("%s: nodes in columns %s and %s, %s", c.what(), name(layout.From), name(layout.To), weights)
	r.settleSides(layout)
	return c, layout, nil
}

// chooseEdgeColumns applies the rules for text. The keys that a folder is partitioned by
// are columns too, but give no cause to ask whether they are weights.
func (c *columnarInput) chooseEdgeColumns() (l *table.Layout, err error) {
	names, o := columnar.Names(c.Columns), *c.r.options
	if i := slices.Index(names, pandasIndex); i >= 0 && !slices.Contains(names, "__index_level_1__") && !slices.Contains([]string{o.Source, o.Target, o.Weight}, pandasIndex) {
		names[i] = "index"
	}
	l = new(table.Layout)
	l.From, l.To, l.Weight, err = table.ChooseColumns(names, c.sample, &o)
	if err == nil || c.Keys == 0 || o.Weight != "" {
		return l, err
	}
	own := len(names) - c.Keys
	o.Unweighted = true
	if from, to, _, unsure := table.ChooseColumns(names, c.sample, &o); unsure != nil || max(from, to) >= own {
		return nil, err
	}
	rows := slices.Clone(c.sample)
	for i := range rows {
		rows[i].Cells = rows[i].Cells[:own]
	}
	l.From, l.To, l.Weight, err = table.ChooseColumns(names[:own], rows, c.r.options)
	return l, err
}
