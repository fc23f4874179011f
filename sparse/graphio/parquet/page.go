package parquet

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"iter"
	"math/bits"
	"slices"
	"sync"

	"github.com/parquet-go/parquet-go/format"

	"github.com/qrcut/qrcut/internal/files/columnar"
	"github.com/qrcut/qrcut/internal/files/textio"
	"github.com/qrcut/qrcut/internal/sys/mem"
	"github.com/qrcut/qrcut/internal/wording"
)

const (
	// A page's header is some tens of bytes, and may quote its least and greatest values.
	usualHeader, maxHeader = 256, 16 << 20
	// maxPage keeps the offsets of a page's text in 32 bits, even once it is spelled out.
	// Writers aim at 1 MB, and DuckDB at 100 MB.
	maxPage = 1 << 30
	// valueBytes is what a value takes in a Vector, and valueWork the most on the way there.
	valueBytes, valueWork = 8, 24
)

// A page is a header, and where its bytes are.
type page struct {
	*leaf
	format.PageHeader
	r      io.ReaderAt
	at     int64
	codec  format.CompressionCodec
	budget columnar.Budget

	count      int // of values, nulls included
	encoding   format.Encoding
	dictionary func() (*columnar.Vector, error) // nil if its chunk has none
}

func (f *file) Pages(r io.ReaderAt, column int, b columnar.Budget) iter.Seq2[columnar.Page, error] {
	name := textio.Quote(f.columns[column].Name)
	return func(yield func(columnar.Page, error) bool) {
		l, first := &f.leaves[column], int64(1)
		for g, rows := range f.groups {
			next := page{leaf: l, r: r, at: l.chunks[g].start, codec: l.chunks[g].codec, budget: b}
			var dictionaryBytes int64
			left := rows // values, nulls included
			if l.listed {
				left = l.chunks[g].values
			}
			for left > 0 {
				row := first
				if !l.listed {
					row += rows - left
				}
				wrap := func(err error) error {
					if err != nil {
						err = wording.Errorf("column %s, from row %d: %w", name, row, err)
					}
					return err
				}
				p, err := next.readHeader(f.end, left)
				if err != nil {
					yield(columnar.Page{}, wrap(err))
					return
				}
				next.at = p.at + int64(p.CompressedPageSize)
				switch p.Type {
				case format.DictionaryPage:
					// The first page to need it decodes it.
					dictionaryBytes, next.dictionary = p.bytes(), sync.OnceValues(func() (*columnar.Vector, error) {
						v := new(columnar.Vector)
						return v, p.decode(v)
					})
				case format.DataPage, format.DataPageV2:
					if !yield(columnar.Page{Values: int64(p.count), Bytes: p.bytes() + dictionaryBytes, Decode: func(v *columnar.Vector) error { return wrap(p.decode(v)) }}, nil) {
						return
					}
					dictionaryBytes, left = 0, left-int64(p.count)
				}
			}
			first += rows
		}
	}
}

// bytes is the memory that decoding p takes.
func (p *page) bytes() int64 {
	return int64(p.CompressedPageSize) + 2*int64(p.UncompressedPageSize) + valueWork*int64(p.count)
}

// readHeader returns the page whose header is at p.at. It must lie before end, and have at
// most so many rows.
func (p page) readHeader(end, rows int64) (*page, error) {
	if p.at < int64(len(magic)) || p.at >= end {
		return nil, damagedf("a page lies outside the file")
	}
	for size := int64(usualHeader); ; size *= 16 {
		data := make([]byte, min(size, end-p.at))
		if err := cmp.Or(p.budget.Expand(int64(len(data))), readAt(p.r, data, p.at)); err != nil {
			return nil, err
		}
		n, err := unmarshal(data, &p.PageHeader, p.budget)
		if err == nil {
			p.at += int64(n)
			break
		}
		if short := errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF); !short || size >= min(maxHeader, end-p.at) {
			return nil, err
		}
	}
	switch p.Type {
	case format.DictionaryPage:
		p.count, p.encoding = int(p.DictionaryPageHeader.V.NumValues), format.Plain
		rows = maxPage // It may serve other groups too, and have more values than this one.
	case format.DataPage:
		p.count, p.encoding = int(p.DataPageHeader.V.NumValues), p.DataPageHeader.V.Encoding
	case format.DataPageV2:
		p.count, p.encoding = int(p.DataPageHeaderV2.V.NumValues), p.DataPageHeaderV2.V.Encoding
	}
	size := max(int64(max(p.CompressedPageSize, p.UncompressedPageSize)), int64(max(valueBytes, p.width))*int64(p.count))
	switch {
	case p.CompressedPageSize < 0 || p.UncompressedPageSize < 0 || int64(p.CompressedPageSize) > end-p.at:
		return nil, damagedf("a page is longer than the file")
	case p.count < 0 || int64(p.count) > rows:
		return nil, damagedf("a page declares %d values where %d rows are left", p.count, rows)
	}
	return &p, cmp.Or(checkCodec(p.codec), checkPageSize(size), p.budget.Expand(size))
}

func checkPageSize(size int64) error {
	if size > maxPage {
		return fmt.Errorf("a page is larger than the limit of %s; save the file with smaller groups of rows", wording.Bytes(maxPage))
	}
	return nil
}

// A scratch holds the stages of a page.
type scratch struct {
	stored, plain, levels []byte
	small                 []int32
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// sized returns s with n entries of any value. A group of rows may be one page of 100 MB, which
// costs more in small pages of memory, cleared by append, than it does to decode.
func sized[T mem.Number](s []T, n int) []T {
	if cap(s) < n {
		s = mem.Make[T](n + n/8) // The next page may be a little longer.
	}
	return s[:n]
}

func sizedSpans(s []columnar.Span, n int) []columnar.Span { return slices.Grow(s[:0], n)[:n] }

func (p *page) decode(v *columnar.Vector) error {
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	s.stored = sized(s.stored, int(p.CompressedPageSize))
	if err := readAt(p.r, s.stored, p.at); err != nil {
		return err
	}
	v.Reset()
	levels, data, err := p.unpack(s, v)
	if err != nil {
		return damagedf("%w", err)
	}
	present := p.count
	if levels != nil {
		present = bytes.Count(levels, []byte{byte(p.defined)})
	}
	if err := p.readValues(v, data, present, s); err != nil {
		return err
	}
	if present < p.count {
		for _, level := range levels {
			v.Null = append(v.Null, int(level) != p.defined)
		}
		switch {
		case len(v.Floats) > 0:
			v.Floats = spread(v.Floats, v.Null)
		case len(v.Spans) > 0:
			v.Spans = spread(v.Spans, v.Null)
		default:
			v.Ints = spread(v.Ints, v.Null)
		}
	}
	return nil
}

// unpack returns the definition level of each value, if the page has any, and the encoded values.
// The repetition levels of lists go to v.
func (p *page) unpack(s *scratch, v *columnar.Vector) (levels, data []byte, err error) {
	var repeats []byte
	data = s.stored
	if p.CRC != 0 && crc32.ChecksumIEEE(data) != uint32(p.CRC) {
		return nil, nil, errors.New("a page does not match its checksum")
	}
	size, compressed := int(p.UncompressedPageSize), p.codec != format.Uncompressed
	if p.Type == format.DataPageV2 { // Its levels are not compressed.
		h := &p.DataPageHeaderV2.V
		lo, n := int(h.RepetitionLevelsByteLength), int(h.DefinitionLevelsByteLength)
		if lo < 0 || n < 0 || n > min(len(data), size)-lo {
			return nil, nil, errShort
		}
		repeats, levels, data, size = data[:lo], data[lo:lo+n], data[lo+n:], size-lo-n
		compressed = compressed && (h.IsCompressed.V || !h.IsCompressed.Valid)
	}
	if compressed && len(data) > 0 {
		s.plain = sized(s.plain, size)
		if err := codecs[p.codec](s.plain, data); err != nil {
			return nil, nil, err
		}
		data = s.plain
	}
	if p.defined == 0 || p.Type == format.DictionaryPage {
		return nil, data, nil
	}
	if p.Type == format.DataPage {
		if e := p.DataPageHeader.V.DefinitionLevelEncoding; e != format.RLE {
			return nil, nil, fmt.Errorf("its nulls have the encoding %v", e)
		}
		if p.listed {
			if repeats, data, err = cutPrefixed(data); err != nil {
				return nil, nil, err
			}
		}
		if levels, data, err = cutPrefixed(data); err != nil {
			return nil, nil, err
		}
	}
	if p.listed {
		if v.Continues, err = readLevels(v.Continues, repeats, 1, p.count); err != nil {
			return nil, nil, err
		}
	}
	s.levels, err = readLevels(s.levels, levels, bits.Len(uint(p.defined)), p.count)
	return s.levels, data, err
}

// cutPrefixed cuts off bytes that follow their number.
func cutPrefixed(data []byte) (first, rest []byte, err error) {
	if len(data) < 4 || int64(binary.LittleEndian.Uint32(data)) > int64(len(data)-4) {
		return nil, nil, errShort
	}
	end := 4 + int(binary.LittleEndian.Uint32(data))
	return data[4:end], data[end:], nil
}

// spread moves the values to the rows that are not null, and gives the others zero.
func spread[T any](values []T, null []bool) []T {
	next := len(values)
	values = slices.Grow(values, len(null)-next)[:len(null)]
	for i := len(null) - 1; i >= 0; i-- {
		var x T
		if !null[i] {
			next--
			x = values[next]
		}
		values[i] = x
	}
	return values
}
