package intset

import (
	"math/bits"
	"sync/atomic"

	"github.com/qrcut/qrcut/internal/sys/par"
)

// A Bitmap is an immutable set of values that lie close together.
type Bitmap struct {
	least int64
	words []word
	size  int
}

type word struct {
	bits  uint64
	below int // members in earlier words
}

// NewBitmap returns the set of the values in the lists, which must lie from least to most.
func NewBitmap[T int32 | int64](least, most int64, threads int, lists [][]T) *Bitmap {
	// Marks alone take half the cache that words would.
	marks := make([]uint64, uint64(most-least)/64+1)
	par.Do(threads, len(lists), func(_, i int) { mark(marks, least, lists[i]) })
	return fromMarks(least, marks)
}

func fromMarks(least int64, marks []uint64) *Bitmap {
	b := &Bitmap{least: least, words: make([]word, len(marks))}
	for i, m := range marks {
		b.words[i] = word{m, b.size}
		b.size += bits.OnesCount64(m)
	}
	return b
}

func mark[T int32 | int64](marks []uint64, least int64, list []T) {
	for _, v := range list {
		at := uint64(int64(v) - least)
		// Most are repeats, and a load is cheaper than a store.
		if w, bit := &marks[at/64], uint64(1)<<(at%64); atomic.LoadUint64(w)&bit == 0 {
			atomic.OrUint64(w, bit)
		}
	}
}

// Len returns the number of members.
func (b *Bitmap) Len() int { return b.size }

// Has reports whether v, which must lie from least to most, is a member.
func (b *Bitmap) Has(v int64) bool {
	at := uint64(v - b.least)
	return b.words[at/64].bits&(1<<(at%64)) != 0
}

// Members returns the members of b in rising order.
func Members[T int32 | int64](b *Bitmap) []T {
	members := make([]T, 0, b.size)
	for i, w := range b.words {
		for rest := w.bits; rest != 0; rest &= rest - 1 {
			members = append(members, T(b.least+64*int64(i)+int64(bits.TrailingZeros64(rest))))
		}
	}
	return members
}

// Replace overwrites each value in list, which must be a member of b, with the number
// of smaller members.
func Replace[T int32 | int64](b *Bitmap, list []T) {
	words, least := b.words, b.least
	for i, v := range list {
		at := uint64(int64(v) - least)
		w := words[at/64]
		list[i] = T(w.below) + T(bits.OnesCount64(w.bits&(1<<(at%64)-1)))
	}
}
