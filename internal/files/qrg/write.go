package qrg

import (
	"encoding/binary"
	"io"
	"slices"

	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/internal/sys/mem"
)

// elementSizes is by section.
var elementSizes = [sections]int{8, 4, 8, 8, 1}

// Write writes all the rows of a graph.
func Write(w io.Writer, g *Graph) error {
	h, data := g.encode(group.Solo{})
	out := newBlockWriter(w, h)
	for section, own := range data {
		out.write(section, own)
		out.flush(section)
	}
	return out.err
}

// messageSize bounds what the process that writes holds of another's rows.
const messageSize = 16 * blockSize

// WriteShares is Write for the consecutive rows of several processes, all of which have weights
// or none, if they have entries, and likewise ids. It is collective. Only the first process
// uses w, and only it can fail.
func WriteShares(c comm.Comm, w io.Writer, g *Graph) error {
	h, data := g.encode(c)
	if c.Rank() > 0 {
		for _, own := range data {
			for message := range slices.Chunk(own, messageSize) {
				comm.Put(c, 0, message)
			}
			comm.Put[byte](c, 0, nil)
		}
		return nil
	}
	out := newBlockWriter(w, h)
	for section, own := range data {
		out.write(section, own)
		// Even after an error, for the others are waiting to be heard.
		for from := 1; from < c.Size(); from++ {
			for message := comm.Get[byte](c, from); len(message) > 0; message = comm.Get[byte](c, from) {
				out.write(section, message)
			}
		}
		out.flush(section)
	}
	return out.err
}

// encode returns the header for the rows of all processes, and this one's bytes of each section.
func (g *Graph) encode(ranks group.Group) (h Header, data [sections][]byte) {
	ids := g.Ints
	if g.Names != nil {
		ids = make([]int64, 1, len(g.Names)+1)
		for _, name := range g.Names {
			data[namesSection] = append(data[namesSection], name...)
			ids = append(ids, int64(len(data[namesSection])))
		}
	}
	_, h.Nodes = group.Span(ranks, len(g.Offsets)-1)
	offsets, entries := continued(ranks, g.Offsets)
	h.Entries = entries
	if comm.Any(ranks, g.Weights != nil) {
		h.flags |= flagWeights
	}
	switch {
	case comm.Any(ranks, g.Ints != nil):
		h.flags |= flagInts
	case comm.Any(ranks, g.Names != nil):
		h.flags |= flagNames
		if ids == nil {
			ids = []int64{0}
		}
		ids, h.nameBytes = continued(ranks, ids)
	}
	data[offsetsSection], data[idsSection] = mem.View[byte](offsets), mem.View[byte](ids)
	data[columnsSection], data[weightsSection] = mem.View[byte](g.Columns), mem.View[byte](g.Weights)
	return h, data
}

// continued takes each process's offsets from 0. It returns this one's part of the offsets of
// all, and the last of those.
func continued(ranks group.Group, offsets []int64) (own []int64, total int64) {
	var before int64
	for rank, n := range comm.Gather(ranks, offsets[len(offsets)-1]) {
		if rank == ranks.Rank() {
			before = total
		}
		total += n
	}
	if ranks.Rank() == 0 {
		return offsets, total
	}
	own = slices.Clone(offsets[1:])
	for i := range own {
		own[i] += before
	}
	return own, total
}

// A blockWriter cuts the sections into blocks, and gives each its checksum. After an error it
// does nothing.
type blockWriter struct {
	w     io.Writer
	at    int64
	block []byte
	err   error
}

func newBlockWriter(w io.Writer, h Header) *blockWriter {
	_, err := w.Write(h.encode())
	return &blockWriter{w: w, at: headerSize, err: err}
}

func (b *blockWriter) write(section int, data []byte) {
	for len(data) > 0 && b.err == nil {
		n := min(len(data), blockSize-len(b.block))
		b.block, data = append(b.block, data[:n]...), data[n:]
		if len(b.block) == blockSize {
			b.flush(section)
		}
	}
}

func (b *blockWriter) flush(section int) {
	if len(b.block) == 0 || b.err != nil {
		return
	}
	swap(b.block, elementSizes[section])
	b.block = binary.LittleEndian.AppendUint32(b.block, checksum(b.at, b.block))
	_, b.err = b.w.Write(b.block)
	b.at, b.block = b.at+int64(len(b.block)), b.block[:0]
}
