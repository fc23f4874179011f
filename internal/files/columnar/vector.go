package columnar

import (
	"math"
	"strconv"
)

// A Vector is consecutive values of a column. One of Ints, Floats and Spans has an entry
// for each, and which one may differ from page to page.
type Vector struct {
	Ints []int64
	// Spell, if not nil, appends the text of one of Ints, which then stand for something
	// else, such as days.
	Spell func(dst []byte, v int64) []byte

	Floats []float64
	// Single says that they were stored in 32 bits.
	Single bool

	// Spans are pieces of Text, which may be shared and is never written to.
	Spans []Span
	Text  []byte

	// Null is empty if no value is missing.
	Null []bool

	// Continues, in a column of lists, is 0 for each value that starts one.
	Continues []byte
}

// A Span is Text[Lo:Hi].
type Span struct{ Lo, Hi uint32 }

// Reset empties v, and keeps its arrays for the next page.
func (v *Vector) Reset() {
	*v = Vector{Ints: v.Ints[:0], Floats: v.Floats[:0], Spans: v.Spans[:0], Null: v.Null[:0], Continues: v.Continues[:0]}
}

// Len returns the number of values.
func (v *Vector) Len() int { return len(v.Ints) + len(v.Floats) + len(v.Spans) }

// Missing reports whether value i is a null, or the NaN that data frames use for one.
func (v *Vector) Missing(i int) bool {
	return len(v.Null) > 0 && v.Null[i] || len(v.Floats) > 0 && math.IsNaN(v.Floats[i])
}

// Whole returns one of Floats as an integer, if it is one that cannot have been rounded
// from another.
func (v *Vector) Whole(i int) (int64, bool) {
	x, exact := v.Floats[i], float64(1<<53)
	if v.Single {
		exact = 1 << 24
	}
	return int64(x), x == math.Trunc(x) && math.Abs(x) < exact
}

// Cell returns value i as a table of text would hold it. The result may lie in buffer.
func (v *Vector) Cell(buffer *[]byte, i int) []byte {
	b := (*buffer)[:0]
	switch {
	case v.Missing(i):
	case len(v.Spans) > 0:
		return v.Text[v.Spans[i].Lo:v.Spans[i].Hi]
	case len(v.Ints) > 0 && v.Spell != nil:
		b = v.Spell(b, v.Ints[i])
	case len(v.Ints) > 0:
		b = strconv.AppendInt(b, v.Ints[i], 10)
	default:
		if n, whole := v.Whole(i); whole {
			b = strconv.AppendInt(b, n, 10)
		} else {
			b = strconv.AppendFloat(b, v.Floats[i], 'g', -1, 64)
		}
	}
	*buffer = b
	return b
}

func (v Vector) slice(lo, hi int) Vector {
	v.Ints, v.Floats, v.Spans, v.Null = cut(v.Ints, lo, hi), cut(v.Floats, lo, hi), cut(v.Spans, lo, hi), cut(v.Null, lo, hi)
	v.Continues = cut(v.Continues, lo, hi)
	return v
}

func cut[T any](s []T, lo, hi int) []T {
	if len(s) == 0 {
		return nil
	}
	return s[lo:hi]
}
