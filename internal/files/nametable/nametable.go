// Package nametable numbers ids in order of first appearance.
package nametable

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/maphash"
	"math"
	"strconv"
	"sync/atomic"

	"github.com/qrcut/qrcut/internal/files/table"
)

// A Table keeps the text of its ids in one array, so an id costs no allocation of its
// own and the collector has nothing to scan.
type Table struct {
	text  []byte
	ends  []int // id i is text[ends[i]:ends[i+1]]
	slots []slot
	seed  maphash.Seed
}

// slot is an entry of an open-addressed hash table. A look-up costs its cache
// misses, so the slot holds the id itself where that fits.
type slot struct {
	key  uint64
	hash uint32 // its lowest two bits give the kind of key
	node int32  // from 1; 0 marks a free slot
}

// The kinds of key.
const (
	integerKey = iota // the value of an integer
	shortKey          // up to seven bytes, below their number
	placeKey          // where the id starts in text, above the lowest bits of its length
	kindMask   = 3

	lengthBits = 26 // more than a line has
)

// New returns an empty table.
func New() *Table {
	return &Table{ends: []int{0}, slots: make([]slot, 64), seed: maphash.MakeSeed()}
}

// Len returns the number of ids.
func (t *Table) Len() int { return len(t.ends) - 1 }

// Bytes returns the memory that t holds.
func (t *Table) Bytes() int64 { return int64(cap(t.text) + 8*cap(t.ends) + 16*len(t.slots)) }

func (t *Table) inline(key uint64, kind uint32) slot {
	return slot{key: key, hash: uint32(maphash.Comparable(t.seed, key))&^kindMask | kind}
}

// slotFor returns the slot that id would fill if it were added now.
func (t *Table) slotFor(id []byte) slot {
	if v, ok := table.Int(id); ok {
		return t.inline(uint64(v), integerKey)
	}
	if len(id) < 8 {
		short := [8]byte{7: byte(len(id))}
		copy(short[:], id)
		return t.inline(binary.LittleEndian.Uint64(short[:]), shortKey)
	}
	return slot{
		key:  uint64(len(t.text))<<lengthBits | uint64(len(id))%(1<<lengthBits),
		hash: uint32(maphash.Bytes(t.seed, id))&^kindMask | placeKey,
	}
}

func (t *Table) home(hash uint32) uint64 { return uint64(hash) * uint64(len(t.slots)) >> 32 }

// probe returns the slot that holds want, or the free one where it belongs. The
// id is needed only for a placeKey.
func (t *Table) probe(want slot, id []byte) *slot {
	for i := t.home(want.hash); ; i++ {
		if s := &t.slots[i&uint64(len(t.slots)-1)]; s.node == 0 || t.holds(s, want, id) {
			return s
		}
	}
}

func (t *Table) holds(s *slot, want slot, id []byte) bool {
	if s.hash != want.hash || want.hash&kindMask != placeKey {
		return s.hash == want.hash && s.key == want.key
	}
	return (s.key^want.key)%(1<<lengthBits) == 0 && bytes.HasPrefix(t.text[s.key>>lengthBits:], id)
}

// Find returns the number of id, or -1.
func (t *Table) Find(id []byte) int32 { return t.probe(t.slotFor(id), id).node - 1 }

// Intern returns the number of id, which it adds if it is new.
func (t *Table) Intern(id []byte) (int32, error) {
	want := t.slotFor(id)
	s := t.probe(want, id)
	if s.node != 0 {
		return s.node - 1, nil
	}
	if t.Len() == math.MaxInt32 {
		return 0, fmt.Errorf("more than the limit of %d nodes", math.MaxInt32)
	}
	t.text = append(t.text, id...)
	t.ends = append(t.ends, len(t.text))
	s.key, s.hash = want.key, want.hash
	atomic.StoreInt32(&s.node, int32(t.Len())) // A Snapshot may be looking at it.
	if 3*t.Len() > 2*len(t.slots) {
		t.grow()
	}
	return int32(t.Len() - 1), nil
}

func (t *Table) grow() {
	old := t.slots
	t.slots = make([]slot, 2*len(old))
	mask := uint64(len(t.slots) - 1)
	for _, s := range old {
		if s.node != 0 {
			i := t.home(s.hash)
			for t.slots[i&mask].node != 0 {
				i++
			}
			t.slots[i&mask] = s
		}
	}
}

// InternEdges replaces integer ids by their numbers, edge by edge.
func InternEdges[T int32 | int64](t *Table, from, to []T) (err error) {
	const group = 16
	var wanted, found [2 * group]slot
	for lo := 0; lo < len(from); lo += group {
		ends, n := [2][]T{from[lo:], to[lo:]}, 2*min(group, len(from)-lo)
		for i := range n {
			wanted[i] = t.inline(uint64(ends[i%2][i/2]), integerKey)
		}
		// In a loop that decides nothing, the cache misses overlap.
		for i := range n {
			found[i] = t.slots[t.home(wanted[i].hash)]
		}
		for i, s := range found[:n] {
			if s.key != wanted[i].key || s.hash != wanted[i].hash {
				s = *t.probe(wanted[i], nil)
			}
			node := s.node - 1
			if node < 0 {
				var buf [20]byte
				node, err = t.Intern(strconv.AppendInt(buf[:0], int64(wanted[i].key), 10))
				if err != nil {
					return err
				}
			}
			ends[i%2][i/2] = T(node)
		}
	}
	return nil
}

// Seal frees most of the memory of t, which can then no longer find or take an id.
func (t *Table) Seal() { t.slots = nil }

// Name returns the id with the given number.
func (t *Table) Name(node int32) string { return string(t.Text(node)) }

// Text is Name without a copy. The result must not be changed.
func (t *Table) Text(node int32) []byte { return t.text[t.ends[node]:t.ends[node+1]] }

// Strings returns all the ids, in order.
func (t *Table) Strings() []string {
	text, names := string(t.text), make([]string, t.Len())
	for i := range names {
		names[i] = text[t.ends[i]:t.ends[i+1]]
	}
	return names
}
