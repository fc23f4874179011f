// Package columnar reads tables that are stored a column at a time, in one file or in a
// folder of parts.
//
// It knows no format. Package graphio/parquet supplies a [Decoder], so that only the
// programs which import that package link its dependencies.
package columnar

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"

	"github.com/qrcut/qrcut/internal/files/table"
)

// A Decoder reads the directory of a file.
type Decoder interface {
	Open(r io.ReaderAt, size int64, b Budget) (File, error)
}

// A File is what a Decoder found. It holds no open file, and does not change.
type File interface {
	Columns() []Column
	Rows() int64
	// Pages cuts a column into pages, which have Rows values or lists between them. It reads
	// next to nothing: the work is in their Decode.
	Pages(r io.ReaderAt, column int, b Budget) iter.Seq2[Page, error]
}

// A Column has a value in each row.
type Column struct {
	Name string
	// Holds is empty if the values fit a Vector. Otherwise it says what they are, such
	// as "lists".
	Holds string
	// Vectors says that they are flat lists of numbers. The pages then have the values of all
	// the lists, one after another.
	Vectors bool
}

// A Page is consecutive values of a column. Any number may be decoded at once.
type Page struct {
	Values int64
	// Bytes is about the memory that Decode takes.
	Bytes  int64
	Decode func(*Vector) error
}

// A Budget is asked before a size that a file declares is believed. Its methods may be
// called at once.
type Budget interface {
	// Expand counts n more bytes that the files stand for.
	Expand(n int64) error
	// Afford returns an error if n bytes of memory are too many.
	Afford(n int64) error
}

// A Table is the rows of some parts, one part after another.
type Table struct {
	// Columns are those of the files, and then the Keys that their folders are named for.
	Columns []Column
	Keys    int
	Rows    int64

	parts []openPart
}

type openPart struct {
	Part
	file  File
	place []int // of each of the table's columns, among those of the file and its keys
	// The table has its rows from lo up to hi.
	lo, hi int64
}

// Slice returns the table of the rows from lo up to hi. Its lists cannot be read.
func (t *Table) Slice(lo, hi int64) *Table {
	s := &Table{Columns: t.Columns, Keys: t.Keys, Rows: hi - lo}
	var first int64
	for _, p := range t.parts {
		rows := p.hi - p.lo
		p.lo, p.hi = p.lo+max(0, lo-first), p.lo+min(rows, hi-first)
		if p.lo < p.hi {
			s.parts = append(s.parts, p)
		}
		first += rows
	}
	return s
}

// Open reads the directories of the parts. Those that have rows must have columns of the
// same names, in any order and of any types.
func Open(d Decoder, parts []Part, b Budget) (*Table, error) {
	t := new(Table)
	for _, p := range parts {
		if err := t.add(d, p, b); err != nil {
			return nil, p.wrap(err)
		}
	}
	return t, nil
}

func (t *Table) add(d Decoder, p Part, b Budget) error {
	r, done, err := p.Open()
	if err != nil {
		return err
	}
	defer done()
	f, err := d.Open(r, p.Size, b)
	if err != nil || f.Rows() == 0 {
		return err
	}
	columns, place := slices.Clone(f.Columns()), map[string]int{}
	for i, c := range columns {
		place[c.Name] = i
	}
	// A writer may keep a key's column in the file too.
	p.keys = slices.DeleteFunc(slices.Clone(p.keys), func(k key) bool { _, kept := place[k.name]; return kept })
	for _, k := range p.keys {
		place[k.name] = len(columns)
		columns = append(columns, Column{Name: k.name})
	}
	if t.parts == nil {
		t.Columns, t.Keys = columns, len(p.keys)
	}
	open := openPart{Part: p, file: f, hi: f.Rows()}
	for i, c := range t.Columns {
		at, found := place[c.Name]
		if !found || len(columns) != len(t.Columns) {
			return fmt.Errorf("its columns are %s, and those of %s are %s; the parts of a table must have the same",
				table.List(Names(columns)), t.parts[0].Name, table.List(Names(t.Columns)))
		}
		if columns[i].Name == c.Name {
			at = i // Two columns may have one name.
		}
		open.place = append(open.place, at)
	}
	t.parts, t.Rows = append(t.parts, open), t.Rows+f.Rows()
	return nil
}

// Names returns the names of the columns.
func Names(columns []Column) []string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.Name
	}
	return names
}

const (
	// sampleRows is as for a table of text.
	sampleRows = 1000
	// sampleCells makes the sample of a very wide table shorter.
	sampleCells = 1 << 18
	// sampleText cuts a cell that is a document, and no id.
	sampleText = 256
)

var errSampled = errors.New("the sample is full")

// Sample returns the first rows as text, numbered from 1. A null is empty, and a value that
// cannot be read is a word that no other column has.
func (t *Table) Sample(b Budget) ([]table.Row, error) {
	rows := make([]table.Row, min(t.Rows, sampleRows, int64(1+sampleCells/max(1, len(t.Columns)))))
	for i := range rows {
		rows[i] = table.Row{Line: int64(i + 1), End: int64(i + 1), Cells: make([]string, len(t.Columns))}
	}
	var v Vector
	var text []byte
	for c, column := range t.Columns {
		if column.Holds != "" {
			for _, r := range rows {
				r.Cells[c] = column.Holds + " " + strconv.Itoa(c)
			}
			continue
		}
		rest := rows
		err := t.eachPage(c, false, b, func(_ *openPart, p Page, done func()) error {
			defer done()
			if err := p.Decode(&v); err != nil {
				return err
			}
			n := min(v.Len(), len(rest))
			for i, r := range rest[:n] {
				cell := v.Cell(&text, i)
				r.Cells[c] = string(cell[:min(len(cell), sampleText)])
			}
			rest = rest[n:]
			if len(rest) == 0 {
				return errSampled
			}
			return nil
		})
		if err != nil && !errors.Is(err, errSampled) {
			return nil, err
		}
	}
	return rows, nil
}
