package edgelist

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/qrcut/qrcut/internal/files/columnar"
	"github.com/qrcut/qrcut/internal/files/table"
	"github.com/qrcut/qrcut/internal/files/textio"
	"github.com/qrcut/qrcut/internal/sys/par"
	"github.com/qrcut/qrcut/internal/wording"
)

// ReadColumns adds the rows of a columnar table, of whose layout only the columns and
// Bipartite count. Path, if not empty, follows the row in StrayAt. The caller must Join it.
func (l *List) ReadColumns(ctx context.Context, t *columnar.Table, layout *table.Layout, b columnar.Budget, path string) error {
	columns, edgeBytes := []int{layout.From, layout.To}, l.EdgeBytes
	if layout.Weight >= 0 {
		columns, edgeBytes = append(columns, layout.Weight), edgeBytes+l.WeightBytes
	}
	if err := l.Afford(l.Bytes() + t.Rows*edgeBytes); err != nil {
		return err
	}
	if l.StringIDs {
		if err := l.useNames(ctx); err != nil {
			return err
		}
	}
	r := columnReader{File: l.Open(ctx, layout, nil)}
	r.named.File = r.File
	if path != "" {
		r.suffix = " of " + path
	}
	for _, c := range columns {
		r.names = append(r.names, textio.Quote(t.Columns[c].Name))
	}
	return t.Scan(ctx, columns, l.Threads, b, r.addBatch)
}

// A columnReader adds batches of sources, targets and perhaps weights.
type columnReader struct {
	*File
	names  []string // of those columns, quoted
	suffix string   // of a row's place

	named   nameWorker // for its arrays
	ints    [2][]int64
	weights []float64
	text    [3][]byte
}

func (r *columnReader) addBatch(b *columnar.Batch) error {
	if e, ok := r.integers(b.Columns); ok {
		_, err := r.Edges(&e)
		return err
	}
	// A dictionary can repeat a long name in every row.
	const mostText = 4 << 20
	w := &r.named
	for i, rows := 0, b.Columns[0].Len(); i < rows; {
		first := i
		w.text, w.ends, r.weights = w.text[:0], append(w.ends[:0], 0), r.weights[:0]
		for ; i < rows && len(w.text) < mostText; i++ {
			e, err := r.edge(b.Columns, i)
			if err != nil {
				return wording.Errorf("%s: %w", b.Where(i), err)
			}
			w.keep(e.From, 'L')
			w.keep(e.To, 'R')
			r.weights = append(r.weights, e.Weight)
		}
		if err := r.addNames(b, first); err != nil {
			return err
		}
	}
	return nil
}

// addNames adds the edges whose ids are in r.named, which start at a row of b. All threads
// look up the names that are known, and the others are numbered in order.
func (r *columnReader) addNames(b *columnar.Batch, first int) error {
	l, w := r.list, &r.named
	if err := l.useNames(r.ctx); err != nil {
		return err
	}
	n := len(w.ends) - 1
	w.nodes = slices.Grow(w.nodes[:0], n)[:n]
	const lookUps = 2048 // some tens of microseconds, for a task
	known := l.Names.Snapshot()
	par.Range(l.Threads, n, lookUps, func(_, lo, hi int) { known.FindAll(w.text, w.ends[lo:hi+1], w.nodes[lo:hi]) })
	r.ints[0], r.ints[1] = r.ints[0][:0], r.ints[1][:0]
	for i, node := range w.nodes {
		if node < 0 {
			strays := l.Strays
			var err error
			node, err = r.intern(w.text[w.ends[i]:w.ends[i+1]], 0)
			if err != nil {
				return err
			}
			if strays == 0 && l.Strays > 0 {
				l.StrayAt = b.Where(first+i/2) + r.suffix
			}
		}
		r.ints[i%2] = append(r.ints[i%2], int64(node))
	}
	return l.AddParsed(&table.Edges{From: r.ints[0], To: r.ints[1], Weights: r.weights}, 0)
}

// integers returns a batch whole, if its ids are integers from 0 and nothing is amiss. It is
// only a quicker way to what edge makes of each row.
func (r *columnReader) integers(columns []columnar.Vector) (e table.Edges, ok bool) {
	if r.layout.Bipartite || slices.ContainsFunc(columns, func(v columnar.Vector) bool {
		return len(v.Spans) > 0 || v.Spell != nil || slices.Contains(v.Null, true)
	}) {
		return e, false
	}
	var ends [2][]int64
	var bits int64 // has the sign of any negative id
	for c := range ends {
		v := &columns[c]
		ends[c] = v.Ints
		if len(v.Floats) > 0 {
			r.ints[c] = r.ints[c][:0]
			for i := range v.Floats {
				id, whole := v.Whole(i)
				if !whole {
					return e, false
				}
				r.ints[c] = append(r.ints[c], id)
			}
			ends[c] = r.ints[c]
		}
	}
	e.From, e.To = ends[0], ends[1][:len(ends[0])]
	var most int64
	for i, u := range e.From {
		bits, most = bits|u|e.To[i], max(most, max(u, e.To[i]))
	}
	e.Max = most
	if len(columns) > 2 {
		r.weights = append(r.weights[:0], columns[2].Floats...)
		for _, w := range columns[2].Ints {
			r.weights = append(r.weights, float64(w))
		}
		e.Weights = r.weights
	}
	return e, bits >= 0 && !slices.ContainsFunc(e.Weights, func(w float64) bool { return table.CheckWeight(w) != nil })
}

func (r *columnReader) edge(columns []columnar.Vector, i int) (e table.Edge, err error) {
	from, err1 := r.end(columns, 0, i)
	to, err2 := r.end(columns, 1, i)
	e = table.Edge{From: from, To: to, Weight: 1, Weighted: len(columns) > 2}
	if err := cmp.Or(err1, err2); err != nil || !e.Weighted {
		return e, err
	}
	switch v := &columns[2]; {
	case v.Missing(i):
		return e, wording.Errorf("no weight in the column %s (`Unweighted` ignores weights)", r.names[2])
	case len(v.Floats) > 0:
		e.Weight = v.Floats[i]
	default:
		e.Weight, err = table.Float(v.Cell(&r.text[2], i))
	}
	return e, cmp.Or(err, table.CheckWeight(e.Weight))
}

func (r *columnReader) end(columns []columnar.Vector, c, i int) ([]byte, error) {
	v := &columns[c]
	id := v.Cell(&r.text[c], i)
	switch {
	case len(id) == 0:
		return nil, fmt.Errorf("an edge needs a node in the column %s, which is null or empty here; drop such rows", r.names[c])
	case !utf8.Valid(id) || bytes.IndexByte(id, 0) >= 0:
		return nil, fmt.Errorf("the column %s holds bytes that are no text; save the ids as strings or integers", r.names[c])
	case len(v.Floats) > 0 && !r.list.StringIDs:
		if _, whole := v.Whole(i); !whole {
			return nil, wording.Errorf("%s in the column %s is no id, or one that was rounded; save the ids as integers, or use `StringIDs` if it is a name", id, r.names[c])
		}
	}
	return id, nil
}
