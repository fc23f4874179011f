package nametable

import (
	"encoding/binary"
	"hash/crc32"
	"iter"
	"math"
	"slices"

	"github.com/qrcut/qrcut/internal/ranks/comm"
)

// A Spread is a table of the ids of several processes. Each id is kept once, by the process
// that its hash picks. NewSpread and all methods are collective.
type Spread struct {
	c    comm.Comm
	kept *Table
	// This process's ids sent[p] are kept by p, and those that p sent here are heard[p] in kept.
	sent, heard [][]int32
}

// NewSpread returns the table of the ids of all processes. This one has n, all different.
func NewSpread(c comm.Comm, n int, id func(i int) []byte) (*Spread, error) {
	s := &Spread{c: c, kept: New(), heard: make([][]int32, c.Size())}
	var texts [][]byte
	s.sent, texts = post(c, n, id)
	return s, comm.Agree(c, s.keep(texts))
}

// keep takes the ids that each process has sent.
func (s *Spread) keep(texts [][]byte) error {
	for p, text := range texts {
		for id := range Unpack(text) {
			entry, err := s.kept.Intern(id)
			if err != nil {
				return err
			}
			s.heard[p] = append(s.heard[p], entry)
		}
	}
	return nil
}

// castagnoli gives a hash that is the same in every process, as those of package maphash are not.
var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// post sends each id to its keeper. It returns which went to each process, and what came from it.
func post(c comm.Comm, n int, id func(i int) []byte) (sent [][]int32, texts [][]byte) {
	sent, texts = make([][]int32, c.Size()), make([][]byte, c.Size())
	for i := range n {
		text := id(i)
		p := uint64(crc32.Checksum(text, castagnoli)) * uint64(c.Size()) >> 32
		sent[p], texts[p] = append(sent[p], int32(i)), Pack(texts[p], text)
	}
	return sent, comm.Exchange(c, texts, nil)
}

// Count returns the number of ids of a kind.
func (s *Spread) Count(is func(id []byte) bool) int64 {
	var n int64
	for entry := range int32(s.kept.Len()) {
		if is(s.kept.Text(entry)) {
			n++
		}
	}
	return comm.Total(s.c, n)
}

// Max takes a value for each id of this process, and replaces it by the largest that any
// process has for that id.
func (s *Spread) Max(values []int32) {
	out := make([][]int32, len(s.sent))
	for p, ids := range s.sent {
		out[p] = make([]int32, len(ids))
		for i, id := range ids {
			out[p][i] = values[id]
		}
	}
	in := comm.Exchange(s.c, out, nil)
	largest := slices.Repeat([]int32{math.MinInt32}, s.kept.Len())
	for p, entries := range s.heard {
		for i, entry := range entries {
			largest[entry] = max(largest[entry], in[p][i])
		}
	}
	for p, entries := range s.heard {
		for i, entry := range entries {
			in[p][i] = largest[entry]
		}
	}
	comm.Swap(s.c, in, out)
	for p, ids := range s.sent {
		for i, id := range ids {
			values[id] = out[p][i]
		}
	}
}

// Among returns those of any ids that the table has.
func (s *Spread) Among(ids []string) map[string]bool {
	_, texts := post(s.c, len(ids), func(i int) []byte { return []byte(ids[i]) })
	answers := make([][]byte, len(texts))
	for p, text := range texts {
		for id := range Unpack(text) {
			if s.kept.Find(id) >= 0 {
				answers[p] = Pack(answers[p], id)
			}
		}
	}
	found := map[string]bool{}
	for _, text := range comm.Exchange(s.c, answers, nil) {
		for id := range Unpack(text) {
			found[string(id)] = true
		}
	}
	return found
}

// Pack appends an id to a message.
func Pack[S string | []byte](message []byte, id S) []byte {
	return append(binary.AppendUvarint(message, uint64(len(id))), id...)
}

// Unpack yields the ids in a message.
func Unpack(message []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for len(message) > 0 {
			length, start := binary.Uvarint(message)
			end := start + int(length)
			if !yield(message[start:end]) {
				return
			}
			message = message[end:]
		}
	}
}
