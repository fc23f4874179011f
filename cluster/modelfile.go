package cluster

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash"
	"hash/crc32"
	"io"
	"math"
	"slices"

	"github.com/qrcut/qrcut/internal/argument"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/internal/wording"
	"github.com/qrcut/qrcut/sparse"
)

// docs/models.md specifies the file.
const (
	modelMagic = "\x89QRM\r\n\x1a\n"

	// Each model is written in the version that fits it.
	withEmbedding, withoutEmbedding, ofPoints = 1, 2, 3

	// chunk is the number of values read or written at a time. A reader never has
	// room for many more than the file has shown that it holds.
	chunk = 1 << 14
)

// The kinds of node id.
const (
	numberedIDs = iota
	intIDs
	stringIDs
)

// A modelHeader follows the magic bytes and the version.
type modelHeader struct {
	IDs, Nodes, Clusters uint32
	TextBytes            uint64 // in all string ids
}

// modelHeaderBytes counts the magic bytes, the version, the header and its checksum.
const modelHeaderBytes = 8 + 4 + 20 + 4

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// WriteTo writes the model in a versioned, checksummed format that ReadModel reads
// on any machine.
func (m *Model) WriteTo(w io.Writer) (int64, error) {
	if err := argument.NotNil("cluster: the writer", w); err != nil {
		return 0, err
	}
	if m.Nodes() == 0 {
		return 0, errEmptyModel
	}
	if m.partial {
		return 0, errors.New("cluster: the model is one process's part of a file, and cannot be written")
	}
	e := &encoder{w: w}
	encode(e, []byte(modelMagic))
	if m.space != nil {
		m.encodePoints(e)
	} else {
		m.encodeGraph(e, m.nodes.IDs(), group.Solo{})
	}
	encode(e, []uint32{e.sum})
	return e.written, e.err
}

// encodeGraph is collective. Each process's m has its own nodes, which have the given ids.
func (m *Model) encodeGraph(e *encoder, ids sparse.IDs, ranks group.Group) {
	h := modelHeader{Nodes: uint32(comm.Total(ranks, int64(m.Nodes()))), Clusters: uint32(m.Clusters())}
	ends, text := packStrings(ids.Strings())
	before, textBytes := group.Span(ranks, len(text))
	for i := range ends {
		ends[i] += uint64(before)
	}
	switch {
	case comm.Any(ranks, len(ids.Ints()) > 0):
		h.IDs = intIDs
	case comm.Any(ranks, len(ends) > 0):
		h.IDs, h.TextBytes = stringIDs, uint64(textBytes)
	}

	version := uint32(withoutEmbedding)
	if m.HasEmbedding() {
		version = withEmbedding
	}
	encode(e, []uint32{version})
	encode(e, []modelHeader{h})
	encode(e, []uint32{e.sum})
	encodeAll(e, ranks, m.labels)
	encode(e, m.volumes)
	encodeAll(e, ranks, m.vectors)
	encodeAll(e, ranks, ids.Ints())
	encodeAll(e, ranks, ends)
	encodeAll(e, ranks, text)
}

// packStrings returns the text of all the strings, and where each ends in it.
func packStrings(all []string) (ends []uint64, text []byte) {
	for _, s := range all {
		text = append(text, s...)
		ends = append(ends, uint64(len(text)))
	}
	return ends, text
}

// unpackStrings undoes packStrings, for one string or more.
func unpackStrings(ends []uint64, text []byte, what string) ([]string, error) {
	if !slices.IsSorted(ends) || ends[len(ends)-1] != uint64(len(text)) {
		return nil, fmt.Errorf("the %s do not add up to their text", what)
	}
	joined, all, from := string(text), make([]string, len(ends)), uint64(0)
	for i, end := range ends {
		all[i], from = joined[from:end], end
	}
	return all, nil
}

// An encoder does nothing after its first error.
type encoder struct {
	w       io.Writer
	buf     []byte
	sum     uint32
	written int64
	err     error
}

func encode[T any](e *encoder, values []T) {
	for part := range slices.Chunk(values, chunk) {
		if e.err == nil {
			e.buf, e.err = binary.Append(e.buf[:0], binary.LittleEndian, part)
		}
		if e.err != nil {
			return
		}
		var n int
		n, e.err = e.w.Write(e.buf)
		e.sum, e.written = crc32.Update(e.sum, castagnoli, e.buf), e.written+int64(n)
	}
}

// ReadModel reads what Model.WriteTo wrote, to the end of r. A file that is cut short
// or damaged is an error. The memory taken follows the bytes read, whatever sizes the
// file declares.
func ReadModel(r io.Reader) (*Model, error) {
	if err := argument.NotNil("cluster: the reader", r); err != nil {
		return nil, err
	}
	m, err := readModel(r)
	if err != nil {
		return nil, fmt.Errorf("cluster: %w", err)
	}
	return m, nil
}

var errDamaged = errors.New("the model is damaged")

func readModel(r io.Reader) (*Model, error) {
	d := newDecoder(r)
	version, err := d.version()
	switch {
	case err != nil:
		return nil, err
	case version == ofPoints:
		return d.points()
	}
	h, err := d.header()
	if err != nil {
		return nil, err
	}
	n, k := uint64(h.Nodes), uint64(h.Clusters)
	m := &Model{labels: decode[int32](d, n), volumes: decode[float64](d, k)}
	if version == withEmbedding {
		m.vectors = decode[float32](d, n*k)
	}
	var (
		ids  sparse.IDs
		ends []uint64
	)
	switch h.IDs {
	case intIDs:
		ids = sparse.IntIDs(decode[int64](d, n))
	case stringIDs:
		ends = decode[uint64](d, n)
	}
	text := decode[byte](d, h.TextBytes)
	if err := d.end(); err != nil {
		return nil, err
	}
	if h.IDs == stringIDs {
		names, err := unpackStrings(ends, text, "ids")
		if err != nil {
			return nil, fmt.Errorf("%w: %w", errDamaged, err)
		}
		ids = sparse.StringIDs(names)
	}
	if err := m.complete(ids); err != nil {
		return nil, fmt.Errorf("%w: %w", errDamaged, err)
	}
	return m, nil
}

// A decoder does nothing after its first error.
type decoder struct {
	r   io.Reader
	sum hash.Hash32 // of all that r has given
	err error
}

func newDecoder(r io.Reader) *decoder {
	sum := crc32.New(castagnoli)
	return &decoder{r: io.TeeReader(bufio.NewReader(r), sum), sum: sum}
}

var errCutShort = errors.New("the model is cut short")

func decode[T any](d *decoder, count uint64) []T {
	var values []T
	for d.err == nil && uint64(len(values)) < count {
		have, left := len(values), count-uint64(len(values))
		more := int(min(left, chunk))
		if have+more > cap(values) {
			values = append(make([]T, 0, have+int(min(left, uint64(max(have, chunk))))), values...)
		}
		values = values[:have+more]
		d.err = binary.Read(d.r, binary.LittleEndian, values[have:])
	}
	if errors.Is(d.err, io.EOF) || errors.Is(d.err, io.ErrUnexpectedEOF) {
		d.err = errCutShort
	}
	return values
}

// verify reads the checksum of all bytes so far.
func (d *decoder) verify() error {
	want := d.sum.Sum32()
	if got := decode[uint32](d, 1); d.err == nil && got[0] != want {
		return fmt.Errorf("%w: its checksum does not match", errDamaged)
	}
	return d.err
}

// end reads the last checksum, which nothing may follow.
func (d *decoder) end() error {
	if err := d.verify(); err != nil {
		return err
	}
	switch _, err := io.ReadFull(d.r, make([]byte, 1)); {
	case err == nil:
		return fmt.Errorf("%w: more bytes follow its end", errDamaged)
	case !errors.Is(err, io.EOF):
		return err
	}
	return nil
}

func (d *decoder) version() (version uint32, err error) {
	magic := decode[byte](d, uint64(len(modelMagic)))
	if string(magic) != modelMagic && (d.err == nil || errors.Is(d.err, errCutShort)) {
		return 0, wording.Errorf("this is not a qrcut model; `Model.WriteTo` writes one")
	}
	if field := decode[uint32](d, 1); d.err == nil {
		version = field[0]
	}
	if d.err == nil && (version < withEmbedding || version > ofPoints) {
		return 0, fmt.Errorf("the model has format version %d and this qrcut reads versions %d to %d; use a newer qrcut, or cluster again",
			version, withEmbedding, ofPoints)
	}
	return version, d.err
}

func (d *decoder) header() (h modelHeader, err error) {
	fields := decode[modelHeader](d, 1)
	if err := d.verify(); err != nil {
		return h, err
	}
	h = fields[0]
	if h.Clusters < 1 || h.Clusters > h.Nodes || h.Nodes > sparse.MaxNodes || uint64(h.Nodes)*uint64(h.Clusters) > math.MaxInt {
		return h, fmt.Errorf("%w: it declares %d clusters of %d nodes", errDamaged, h.Clusters, h.Nodes)
	}
	if h.IDs > stringIDs || h.IDs != stringIDs && h.TextBytes != 0 {
		return h, fmt.Errorf("%w: it declares ids of kind %d, with %d bytes of text", errDamaged, h.IDs, h.TextBytes)
	}
	return h, nil
}
