package pointlist

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"sync"

	"github.com/qrcut/qrcut/internal/files/table"
	"github.com/qrcut/qrcut/internal/sys/par"
	"github.com/qrcut/qrcut/internal/wording"
)

// An Array is a matrix of numbers whose size has been held against its file.
type Array struct {
	Rows, Columns int
	// Wide says that a float32 could not hold every value of its type.
	Wide bool
	// Block is the number of rows that are best read together.
	Block int
	// Read fills dst with whole rows, from the given one on. Calls may overlap.
	Read func(dst []float64, row int) error
}

// ReadArray reads the rows of an array, which is what it says, on all threads.
func ReadArray(ctx context.Context, a *Array, what string, o *Options) (*List, error) {
	sample, err := a.sample()
	if err != nil {
		return nil, err
	}
	l := newLayout(o, nil, a.Columns, sample)
	if err := l.choose(false); err != nil {
		return nil, err
	}
	l.describe(what)
	r := arrayReader{layout: l}
	r.values, err = makeValues(a.Rows*len(l.dims), a.Wide, o.Afford)
	if err != nil {
		return nil, err
	}
	if l.id >= 0 {
		r.ids = make([]float64, a.Rows)
	}
	buffers := make([][]float64, par.Threads(o.Threads))
	err = firstError(o.Threads, a.Rows, a.Block, func(worker, lo, hi int) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		n := (hi - lo) * a.Columns
		buffers[worker] = slices.Grow(buffers[worker][:0], n)[:n]
		if err := a.Read(buffers[worker], lo); err != nil {
			return err
		}
		return r.add(buffers[worker], lo)
	})
	if err != nil {
		return nil, err
	}
	ids, err := r.gatherIDs()
	return l.list(r.values, len(l.dims), ids), err
}

// sample returns the first rows as text.
func (a *Array) sample() ([]table.Row, error) {
	const mostRows, mostCells = 1000, 1 << 14
	rows := make([]table.Row, min(a.Rows, mostRows, max(longRun, mostCells/a.Columns)))
	values := make([]float64, len(rows)*a.Columns)
	err := a.Read(values, 0)
	for i, x := range values {
		r := &rows[i/a.Columns]
		r.Cells = append(r.Cells, strconv.FormatFloat(x, 'g', -1, 64))
	}
	return rows, err
}

// firstError is par.Range for work that may fail. It returns the error of the first piece
// that has one, and spares the pieces after it.
func firstError(threads, n, grain int, f func(worker, lo, hi int) error) (first error) {
	var mu sync.Mutex
	failed := n
	par.Range(threads, n, grain, func(worker, lo, hi int) {
		mu.Lock()
		late := lo > failed
		mu.Unlock()
		if late {
			return
		}
		err := f(worker, lo, hi)
		mu.Lock()
		defer mu.Unlock()
		if err != nil && lo < failed {
			failed, first = lo, err
		}
	})
	return first
}

type arrayReader struct {
	*layout
	values Values
	ids    []float64 // nil if there are none
}

// add takes whole rows, which it overwrites, from the given one on.
func (r *arrayReader) add(rows []float64, first int) error {
	for point := range slices.Chunk(rows, len(r.columns)) {
		if r.ids != nil {
			r.ids[first] = point[r.id]
		}
		if len(r.dims) < len(point) {
			for dim, index := range r.dims { // They ascend.
				point[dim] = point[index]
			}
			point = point[:len(r.dims)]
		}
		err := checkDirection(r.Options, point)
		if dim := firstUnusable(point); dim >= 0 {
			err = checkValue(point[dim], r.place(r.dims[dim]))
		}
		if err != nil {
			return fmt.Errorf("row %d: %w", first+1, err)
		}
		put(r.values, first*len(point), 1, point)
		first++
	}
	return nil
}

func (r *arrayReader) gatherIDs() (*idList, error) {
	ids := r.newIDs()
	var text []byte
	for i, x := range r.ids {
		text = strconv.AppendInt(text[:0], int64(x), 10)
		err := ids.add(text)
		if x != math.Trunc(x) || math.Abs(x) >= 1<<53 {
			err = wording.Errorf("%g in %s is no id, or one that may have been rounded; leave out the column with `IgnoreColumns`", x, r.place(r.id))
		}
		if err != nil {
			return ids, fmt.Errorf("row %d: %w", i+1, err)
		}
	}
	return ids, nil
}
