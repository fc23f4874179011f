package cluster

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/qrcut/qrcut/internal/argument"
	"github.com/qrcut/qrcut/internal/linalg/kernel"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/internal/sys/mem"
	"github.com/qrcut/qrcut/sparse"
)

// WriteModel writes the model of r, a clustering of the share, as Model.WriteTo would. It needs
// Keep. Process 0 writes to w what the others send it, a piece at a time; theirs is not used.
func (s *Share) WriteModel(w io.Writer, r *ShareResult) error {
	labels, err := s.labelsOf(r)
	if err != nil {
		return err
	}
	ranks, k := s.g.Comm(), len(r.Sizes)
	switch embedded := r.Evidence == nil && len(labels) > 0; {
	case embedded && (r.Embedding == nil || r.Embedding.RawMatrix().Rows != len(labels) || r.Embedding.RawMatrix().Cols != k):
		err = errors.New("cluster: a model needs a Result with its Embedding, or one from Communities")
	case ranks.Rank() == 0:
		err = argument.NotNil("cluster: the writer", w)
	}
	if err := comm.Agree(ranks, err); err != nil {
		return err
	}

	m := &Model{labels: labels, volumes: make([]float64, k)}
	for i, d := range s.g.Degrees() {
		if labels[i] >= 0 {
			m.volumes[labels[i]] += d
		}
	}
	ranks.Sum(m.volumes)
	if r.Evidence == nil {
		m.vectors = make([]float32, len(labels)*k)
		for i := range labels {
			kernel.Narrow(m.vectors[i*k:][:k], r.Embedding.RawRowView(i))
		}
	}
	e := &encoder{w: w}
	if ranks.Rank() > 0 {
		e.w = io.Discard
	}
	encode(e, []byte(modelMagic))
	m.encodeGraph(e, s.IDs, ranks)
	encode(e, []uint32{e.sum})
	return comm.Agree(ranks, e.err)
}

// encodeAll is encode, in process 0, for the values of all processes in turn. It is collective.
func encodeAll[T mem.Number](e *encoder, ranks group.Group, values []T) {
	switch c, _ := ranks.(comm.Comm); {
	case ranks.Rank() == 0:
		encode(e, values)
		for from := 1; from < ranks.Size(); from++ {
			for part := comm.Get[T](c, from); len(part) > 0; part = comm.Get[T](c, from) {
				encode(e, part)
			}
		}
	default:
		for part := range slices.Chunk(values, chunk) {
			comm.Put(c, 0, part)
		}
		comm.Put[T](c, 0, nil)
	}
}

// ReadModel is the function of that name, but keeps only the nodes of this process, by their
// IDs. The result serves as the WarmStart of this share, and cannot be written.
func (s *Share) ReadModel(r io.ReaderAt) (*Model, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	var m *Model
	err := argument.NotNil("the reader", r)
	if err == nil {
		m, err = s.readModel(r)
	}
	if err := comm.Agree(s.g.Comm(), err); err != nil {
		return nil, fmt.Errorf("cluster: %w", err)
	}
	return m, nil
}

// readModel reads the ids, which end the file, before the rest.
func (s *Share) readModel(r io.ReaderAt) (*Model, error) {
	from := func(offset uint64) *decoder {
		return newDecoder(io.NewSectionReader(r, int64(min(offset, math.MaxInt64)), math.MaxInt64))
	}
	d := from(0)
	version, err := d.version()
	if err != nil {
		return nil, err
	}
	if version == ofPoints {
		return nil, errors.New("the model is one of points, and cannot start the clustering of a graph")
	}
	h, err := d.header()
	if err != nil {
		return nil, err
	}
	n, k, width := uint64(h.Nodes), uint64(h.Clusters), uint64(0)
	if version == withEmbedding {
		width = k
	}
	idsAt := modelHeaderBytes + 4*n + 8*k + 4*n*width
	wanted, names, err := s.findIDs(h, from(idsAt-1), from(idsAt+8*n))
	if err != nil {
		return nil, err
	}

	m := &Model{partial: true, labels: decodeRows[int32](d, n, 1, wanted), volumes: decode[float64](d, k)}
	if version == withEmbedding {
		m.vectors = decodeRows[float32](d, n, k, wanted)
	}
	if h.IDs != numberedIDs {
		decodeRows[uint64](d, n, 1, nil)
	}
	decodeRows[byte](d, h.TextBytes, 1, nil)
	if err := d.end(); err != nil {
		return nil, err
	}
	if err := m.complete(sparse.StringIDs(names)); err != nil {
		return nil, fmt.Errorf("%w: %w", errDamaged, err)
	}
	return m, nil
}

// findIDs returns the nodes of a model that the share has too, and their ids. The first
// decoder stands a byte before the model's ids, and the second at their text.
func (s *Share) findIDs(h modelHeader, ids, text *decoder) (nodes []uint64, names []string, err error) {
	own := make(map[string]bool, s.g.Rows())
	for i := range s.g.Rows() {
		own[s.ID(i)] = true
	}
	decode[byte](ids, 1) // The file is as long as its nodes need, so a short one takes little time.
	var name []byte
	for first, end := uint64(0), uint64(0); first < uint64(h.Nodes) && ids.err == nil && text.err == nil; first += chunk {
		count := min(chunk, uint64(h.Nodes)-first)
		var words []uint64
		var joined []byte
		if h.IDs != numberedIDs {
			words = decode[uint64](ids, count)
		}
		start := end
		if h.IDs == stringIDs && ids.err == nil {
			if words[0] < start || !slices.IsSorted(words) || words[count-1] > h.TextBytes {
				return nil, nil, fmt.Errorf("%w: the ids do not add up to their text", errDamaged)
			}
			joined = decode[byte](text, words[count-1]-start)
		}
		for i := uint64(0); i < count && ids.err == nil && text.err == nil; i++ {
			switch h.IDs {
			case numberedIDs:
				name = strconv.AppendUint(name[:0], first+i, 10)
			case intIDs:
				name = strconv.AppendInt(name[:0], int64(words[i]), 10)
			default:
				name, end = joined[end-start:words[i]-start], words[i]
			}
			if own[string(name)] {
				nodes, names = append(nodes, first+i), append(names, string(name))
			}
		}
	}
	if ids.err != nil {
		return nil, nil, ids.err
	}
	return nodes, names, text.err
}

// decodeRows reads count rows of the given width, and returns the wanted ones, which rise.
func decodeRows[T any](d *decoder, count, width uint64, wanted []uint64) []T {
	kept := []T{}
	for first, step := uint64(0), max(1, chunk/width); first < count && d.err == nil; first += step {
		rows := decode[T](d, min(step, count-first)*width)
		for ; d.err == nil && len(wanted) > 0 && wanted[0] < first+step; wanted = wanted[1:] {
			kept = append(kept, rows[(wanted[0]-first)*width:][:width]...)
		}
	}
	return kept
}
