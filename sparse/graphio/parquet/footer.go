package parquet

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go/format"

	"github.com/qrcut/qrcut/internal/files/columnar"
	"github.com/qrcut/qrcut/sparse/graphio"
)

// Decoder returns the value for the field of that name in [graphio.Settings] and
// [graphio.LabelSettings].
func Decoder() graphio.Decoder { return decoder{} }

type decoder struct{}

func (decoder) Format() graphio.Format { return graphio.Parquet }

// A file is magic, the pages, the footer, its length in four bytes, and magic again.
const (
	magic   = "PAR1"
	trailer = 4 + len(magic)
	// maxRows is beyond any graph, and lets the rows of many files be added up.
	maxRows = 1 << 40
)

var errEncrypted = errors.New("the Parquet file is encrypted; save it without encryption")

func damagedf(format string, args ...any) error {
	return fmt.Errorf("the Parquet data is damaged: "+format, args...)
}

// A file is the part of a footer that reading needs.
type file struct {
	columns []columnar.Column
	leaves  []leaf  // by column
	groups  []int64 // the rows in each group
	rows    int64
	end     int64 // of the pages
}

func (f *file) Columns() []columnar.Column { return f.columns }

func (f *file) Rows() int64 { return f.rows }

// A chunk is the pages of one column in one group of rows.
type chunk struct {
	start  int64
	values int64 // as declared; needed only for lists, whose pages do not count rows
	codec  format.CompressionCodec
}

func (decoder) Open(r io.ReaderAt, size int64, b columnar.Budget) (columnar.File, error) {
	footer, err := readFooter(r, size, b)
	if err != nil {
		return nil, err
	}
	var meta format.FileMetaData
	if _, err := unmarshal(footer, &meta, b); err != nil {
		return nil, err
	}
	f := &file{end: size - int64(trailer+len(footer))}
	stored, err := f.readSchema(meta.Schema, b)
	if err != nil {
		return nil, err
	}
	for i := range meta.RowGroups {
		if err := f.addGroup(&meta.RowGroups[i], stored); err != nil {
			return nil, err
		}
	}
	if f.rows != meta.NumRows && meta.NumRows != 0 { // Some writers leave it unset.
		return nil, damagedf("it declares %d rows, and its groups have %d", meta.NumRows, f.rows)
	}
	return f, nil
}

func readFooter(r io.ReaderAt, size int64, b columnar.Budget) ([]byte, error) {
	var head [len(magic)]byte
	var tail [trailer]byte
	if size >= int64(len(head)+len(tail)) {
		if err := cmp.Or(readAt(r, head[:], 0), readAt(r, tail[:], size-int64(trailer))); err != nil {
			return nil, err
		}
	}
	length := int64(binary.LittleEndian.Uint32(tail[:]))
	switch {
	case string(head[:]) == "PARE":
		return nil, errEncrypted
	case string(head[:]) != magic && size >= int64(len(head)+len(tail)):
		return nil, errors.New("this is not a Parquet file")
	case string(tail[4:]) != magic:
		return nil, errors.New("the Parquet file is cut short, or still being written; download or copy it again")
	case length > size-int64(len(head)+len(tail)):
		return nil, damagedf("its footer is longer than the file")
	}
	if err := b.Afford(2 * length); err != nil {
		return nil, err
	}
	footer := make([]byte, length)
	return footer, readAt(r, footer, size-int64(trailer)-length)
}

func readAt(r io.ReaderAt, p []byte, at int64) error {
	n, err := r.ReadAt(p, at)
	switch {
	case n == len(p):
		return nil
	case err == io.EOF:
		return errors.New("the file became shorter while it was read")
	}
	return err
}

// addGroup notes where the pages of a group of rows start, in a file of so many leaves.
func (f *file) addGroup(g *format.RowGroup, stored int) error {
	switch {
	case g.NumRows == 0:
		return nil
	case g.NumRows < 0 || g.NumRows > maxRows-f.rows:
		return damagedf("a group declares %d rows", g.NumRows)
	case len(g.Columns) != stored:
		return damagedf("a group of rows has %d columns, and the schema %d", len(g.Columns), stored)
	}
	f.groups, f.rows = append(f.groups, g.NumRows), f.rows+g.NumRows
	for i := range f.leaves {
		l := &f.leaves[i]
		c := &g.Columns[l.index]
		switch {
		case c.CryptoMetadata.Value != nil:
			f.columns[i].Holds, f.columns[i].Vectors = "encrypted values", false
		case c.FilePath != "":
			return errors.New("this Parquet file only describes others; name their folder")
		}
		start := c.MetaData.DataPageOffset
		if at := c.MetaData.DictionaryPageOffset; at > 0 && (at < start || start == 0) {
			start = at
		}
		l.chunks = append(l.chunks, chunk{start, c.MetaData.NumValues, c.MetaData.Codec})
	}
	return nil
}
