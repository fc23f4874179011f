package parquet

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/parquet-go/parquet-go/format"
	"golang.org/x/sys/cpu"

	"github.com/qrcut/qrcut/internal/files/columnar"
	"github.com/qrcut/qrcut/internal/sys/mem"
)

// oldDictionary is PLAIN_DICTIONARY, which is deprecated and which Spark still writes.
const oldDictionary format.Encoding = 2

var errShort = errors.New("a page ends before its values do")

// readValues sets the empty v to the n values in data.
func (p *page) readValues(v *columnar.Vector, data []byte, n int, s *scratch) (err error) {
	integers, variable := p.physical == format.Int32 || p.physical == format.Int64, p.physical == format.ByteArray
	switch e := p.encoding; {
	case n == 0:
		return nil
	case e == format.RLEDictionary, e == oldDictionary:
		return p.lookUp(v, data, n, s)
	case e == format.Plain:
		err = p.readPlain(v, data, n)
	case e == format.ByteStreamSplit && p.width > 0:
		err = p.readSplit(v, data, n)
	case e == format.RLE && p.physical == format.Boolean:
		err = readBooleanRuns(v, data, n, s)
	case e == format.DeltaBinaryPacked && integers:
		v.Ints, _, err = readDeltas(v.Ints, data, n, 8*p.width, s)
	case e == format.DeltaLengthByteArray && variable:
		err = readLengthsFirst(v, data, n, s)
	case e == format.DeltaByteArray && (variable || p.physical == format.FixedLenByteArray):
		if err := p.readPrefixed(v, data, n, s); err != nil {
			return err
		}
	default:
		return fmt.Errorf("the Parquet encoding %v is not supported for %v", e, p.physical)
	}
	if err != nil {
		return damagedf("%w", err)
	}
	if p.meaning == nil {
		return nil
	}
	return p.meaning(v)
}

func (t storage) readPlain(v *columnar.Vector, data []byte, n int) error {
	if len(data) < n*t.width || t.physical == format.Boolean && len(data) < (n+7)/8 {
		return errShort
	}
	le := binary.LittleEndian
	switch t.physical {
	case format.Boolean:
		for i := range n {
			v.Ints = append(v.Ints, int64(data[i/8]>>(i%8)&1))
		}
	case format.Int32:
		v.Ints = sized(v.Ints, n)
		for i := range v.Ints {
			v.Ints[i] = int64(int32(le.Uint32(data[4*i:])))
		}
	case format.Int64:
		v.Ints = sized(v.Ints, n)
		copy(mem.View[byte](v.Ints), data)
		for i := 0; cpu.IsBigEndian && i < n; i++ {
			v.Ints[i] = int64(le.Uint64(data[8*i:]))
		}
	case format.Float:
		v.Floats, v.Single = sized(v.Floats, n), true
		for i := range v.Floats {
			v.Floats[i] = float64(math.Float32frombits(le.Uint32(data[4*i:])))
		}
	case format.Double:
		v.Floats = sized(v.Floats, n)
		for i := range v.Floats {
			v.Floats[i] = math.Float64frombits(le.Uint64(data[8*i:]))
		}
	case format.ByteArray:
		v.Text, v.Spans = bytes.Clone(data), sizedSpans(v.Spans, n)
		rest := data
		for i := range v.Spans {
			value, after, err := cutPrefixed(rest)
			if err != nil {
				return err
			}
			hi := len(data) - len(after)
			v.Spans[i], rest = columnar.Span{Lo: uint32(hi - len(value)), Hi: uint32(hi)}, after
		}
	default:
		v.Text, v.Spans = bytes.Clone(data[:n*t.width]), sizedSpans(v.Spans, n)
		for i := range v.Spans {
			v.Spans[i] = columnar.Span{Lo: uint32(i * t.width), Hi: uint32((i + 1) * t.width)}
		}
	}
	return nil
}

// readSplit reads the first bytes of all values, then their second bytes, and so on.
func (t storage) readSplit(v *columnar.Vector, data []byte, n int) error {
	if len(data) != n*t.width {
		return errSize
	}
	plain := make([]byte, len(data))
	for j := range t.width {
		for i, b := range data[j*n:][:n] {
			plain[i*t.width+j] = b
		}
	}
	return t.readPlain(v, plain, n)
}

func readBooleanRuns(v *columnar.Vector, data []byte, n int, s *scratch) error {
	runs, _, err := cutPrefixed(data)
	if err != nil {
		return err
	}
	s.small, err = readIndices(s.small, runs, 1, n)
	v.Ints = widen(v.Ints, s.small)
	return err
}

// comparedBytes is how many bytes of a name that is looked up cost as much time as one byte
// that is decompressed.
const comparedBytes = 8

// lookUp reads numbers in the dictionary.
func (p *page) lookUp(v *columnar.Vector, data []byte, n int, s *scratch) error {
	if p.dictionary == nil || len(data) == 0 {
		return damagedf("a page lacks its dictionary or its values")
	}
	d, err := p.dictionary()
	if err != nil {
		return err
	}
	if s.small, err = readIndices(s.small, data[1:], int(data[0]), n); err != nil {
		return damagedf("%w", err)
	}
	v.Spell, v.Single, v.Text = d.Spell, d.Single, d.Text
	switch {
	case len(d.Spans) > 0:
		v.Spans, err = gather(sizedSpans(v.Spans, n), d.Spans, s.small)
	case len(d.Floats) > 0:
		v.Floats, err = gather(sized(v.Floats, n), d.Floats, s.small)
	default:
		v.Ints, err = gather(sized(v.Ints, n), d.Ints, s.small)
	}
	if err != nil {
		return err
	}
	var text int64
	for _, span := range v.Spans {
		text += int64(span.Hi - span.Lo)
	}
	return p.budget.Expand(text / comparedBytes)
}

func gather[T any](dst, dictionary []T, indices []int32) ([]T, error) {
	for i, at := range indices {
		if uint(at) >= uint(len(dictionary)) {
			return nil, damagedf("a value is not in its dictionary")
		}
		dst[i] = dictionary[at]
	}
	return dst, nil
}

// readLengthsFirst reads the lengths of all values, and then their bytes.
func readLengthsFirst(v *columnar.Vector, data []byte, n int, s *scratch) error {
	lengths, text, err := readDeltas(nil, data, n, 32, s)
	if err != nil {
		return err
	}
	var lo int64
	for _, length := range lengths {
		if length < 0 || length > int64(len(text))-lo {
			return errShort
		}
		v.Spans = append(v.Spans, columnar.Span{Lo: uint32(lo), Hi: uint32(lo + length)})
		lo += length
	}
	v.Text = bytes.Clone(text)
	return nil
}

// readPrefixed reads values that each start with so many bytes of the one before.
func (p *page) readPrefixed(v *columnar.Vector, data []byte, n int, s *scratch) error {
	shared, rest, err := readDeltas(nil, data, n, 32, s)
	if err == nil {
		err = readLengthsFirst(v, rest, n, s)
	}
	if err != nil {
		return damagedf("%w", err)
	}
	var total, length int64
	for i, suffix := range v.Spans {
		before := length
		length = shared[i] + int64(suffix.Hi-suffix.Lo)
		if shared[i] < 0 || shared[i] > before || p.width > 0 && length != int64(p.width) {
			return damagedf("a value has an impossible length")
		}
		total += length
	}
	// The header did not tell this size, so the scan may hold dozens of such pages.
	if err := cmp.Or(p.budget.Expand(total), p.budget.Afford(32*total), checkPageSize(total)); err != nil {
		return err
	}
	text, last := make([]byte, 0, total), 0
	for i, suffix := range v.Spans {
		lo := len(text)
		text = append(append(text, text[last:last+int(shared[i])]...), v.Text[suffix.Lo:suffix.Hi]...)
		v.Spans[i], last = columnar.Span{Lo: uint32(lo), Hi: uint32(len(text))}, lo
	}
	v.Text = text
	return nil
}
