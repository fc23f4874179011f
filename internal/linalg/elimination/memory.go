package elimination

import (
	"unsafe"

	"github.com/qrcut/qrcut/internal/sys/mem"
)

// The work space lies outside the Go heap. It goes back to the system as soon as the
// factor is made, and the solver's blocks can take its place.

// An arena holds arrays that are released together.
type arena []func()

// allocate returns an array of the arena. T must hold no pointers.
func allocate[T any](a *arena, n int) []T {
	// There is always room for one, so that the pointer is to a whole T.
	words, free := mem.Map[uint64]((max(n, 1)*int(unsafe.Sizeof(*new(T))) + 7) / 8)
	*a = append(*a, free)
	return unsafe.Slice((*T)(unsafe.Pointer(&words[0])), n)
}

func (a *arena) release() {
	for _, free := range *a {
		free()
	}
	*a = nil
}

// A buffer is an array that is filled anew in each round.
type buffer[T any] struct {
	data  []T
	arena // empty while data is somebody else's
}

// reserve makes room for n elements. The contents are lost.
func (b *buffer[T]) reserve(n int64) {
	if len(b.arena) == 0 || int64(len(b.data)) < n {
		b.release()
		// Pages that are never touched cost nothing, and a later round may need them.
		b.data = allocate[T](&b.arena, int(n+n/2))
	}
}

// These are the bytes for each node or entry.
const (
	factorNode  = 32  // order, in, out, frequency and two offsets
	factorEntry = 16  // a column and a value, in U and in Uᵀ
	recordEntry = 8   // a column and a share
	graphEntry  = 12  // a column and a weight
	roundNode   = 150 // the Graph's own, two remainders, the record, and the lists of a round
)

// Memory estimates the bytes of a graph's factor, and the most in use while it is made.
// The factor is taken to have twice the graph's entries, as that of a grid in the plane
// does. A road map's has half as many, and a solid mesh's twice as many.
func Memory(nodes int, entries int64) (factor, making int64) {
	factor = factorNode*int64(nodes) + 2*factorEntry*entries
	return factor, factor + roundNode*int64(nodes) + 3*graphEntry*entries
}

// SpreadMemory is Memory for one process's nodes and entries, and a block of about the given
// width. It is for the process that also gets the coarse graph.
func SpreadMemory(nodes int, entries int64, width int) (factor, making int64) {
	factor, making = Memory(nodes, entries)
	coarse, makingCoarse := Memory(nodes/2, entries)
	// A phase has the rows that it was given, and the local graph. A solve has a block of its own.
	copies, work := 2*graphEntry*entries, 4*int64(nodes)*int64(width+width/4+8)
	return factor + coarse + work, copies + max(making, factor+makingCoarse)
}

// bytes bounds the memory in use during a round with the given tally, and if the factor
// were made after it.
func (e *eliminator) bytes(t tally) int64 {
	recorded := e.record.offsets[len(e.record.order)] + t.slots
	working := graphEntry * (2*e.now.entries + t.added + t.drawn)
	return (roundNode+4*int64(e.Threads))*int64(len(e.number)) + recordEntry*recorded + max(working, graphEntry*e.now.entries+factorEntry*recorded)
}
