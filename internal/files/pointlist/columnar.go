package pointlist

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/qrcut/qrcut/internal/files/columnar"
	"github.com/qrcut/qrcut/internal/files/table"
)

// ReadColumns reads a columnar table, which is what it says, given its first rows. Each pass
// over it gets a new budget.
func ReadColumns(ctx context.Context, t *columnar.Table, sample []table.Row, budget func() columnar.Budget, what string, o *Options) (*List, error) {
	if t.Rows == 0 || len(t.Columns) == 0 {
		return nil, errNoPoints
	}
	l := newLayout(o, columnar.Names(t.Columns), len(t.Columns), sample)
	for i, c := range l.columns {
		switch {
		case t.Columns[i].Vectors:
			c.kind = lists
		case i >= len(t.Columns)-t.Keys:
			c.kind = key
		case c.kind == lists:
			c.kind = words // The sample has only the start of a long text.
		}
	}
	if err := l.choose(false); err != nil {
		return nil, err
	}
	l.describe(what)
	r := &columnReader{layout: l, ctx: ctx, table: t, budget: budget(), length: len(l.dims)}
	ids, err := r.readIDs()
	if err != nil {
		return nil, err
	}
	if l.listed {
		err = r.readLists(ids.bytes())
	} else {
		err = r.readDimensions(ids.bytes(), budget())
	}
	return l.list(r.values, r.length, ids), err
}

type columnReader struct {
	*layout
	ctx    context.Context
	table  *columnar.Table
	budget columnar.Budget

	values Values
	length int // of a point
	text   []byte
	floats []float64
}

func (r *columnReader) readIDs() (*idList, error) {
	ids := r.newIDs()
	if r.id < 0 {
		return ids, nil
	}
	return ids, r.table.Scan(r.ctx, []int{r.id}, r.Threads, r.budget, func(b *columnar.Batch) error {
		for i := range b.Columns[0].Len() {
			id := b.Columns[0].Cell(&r.text, i)
			if !utf8.Valid(id) || bytes.IndexByte(id, 0) >= 0 {
				return fmt.Errorf("%s: %s holds bytes that are no text; save the ids as strings or integers", b.Where(i), r.place(r.id))
			}
			if err := cmp.Or(ids.add(id), r.Afford(ids.bytes())); err != nil {
				return fmt.Errorf("%s: %w", b.Where(i), err)
			}
		}
		return nil
	})
}

// numbers returns the values of v, valid until the next call, up to the first that is not usable.
// For that one it returns an error that names its place.
func (r *columnReader) numbers(v *columnar.Vector, place func(i int) string) (values []float64, err error) {
	values = v.Floats
	if len(values) == 0 {
		values = r.floats[:0]
		marks := table.Numbers{Mark: cmp.Or(r.Decimal, '.')}
		for i := 0; i < v.Len() && err == nil; i++ {
			var x float64
			if len(v.Ints) > 0 && v.Spell == nil {
				x = float64(v.Ints[i])
			} else if !v.Missing(i) {
				x, err = parseCell(&marks, table.Trim(v.Cell(&r.text, i)), func() string { return place(i) })
			}
			if err == nil {
				values = append(values, x)
			}
		}
		r.floats = values
	}
	if i := firstUnusable(values); i >= 0 {
		values, err = values[:i], checkValue(values[i], place(i))
	}
	if i := slices.Index(v.Null, true); i >= 0 && i <= len(values) {
		values, err = values[:i], missing(place(i), "a null")
	}
	return values, err
}

// passColumns is how many columns are read side by side. They fill a cache line of each point,
// while the pages of hundreds would take more memory than the points do.
const passColumns = 16

// readDimensions reads a column for each dimension. Besides them, so many bytes must be afforded.
func (r *columnReader) readDimensions(besides int64, declared columnar.Budget) error {
	// The rows are only declared so far, and all are to have their room at once.
	for range r.dims {
		if err := declared.Expand(valueBytes(false) * r.table.Rows); err != nil {
			return err
		}
	}
	afford := func(n int64) error { return r.Afford(n + besides) }
	for first := 0; first < r.length; first += passColumns {
		columns := r.dims[first:min(first+passColumns, r.length)]
		last, row := first+len(columns) == r.length, 0
		err := r.table.Scan(r.ctx, columns, r.Threads, r.budget, func(b *columnar.Batch) error {
			for c, index := range columns {
				values, err := r.numbers(&b.Columns[c], func(int) string { return r.place(index) })
				if err != nil {
					return fmt.Errorf("%s: %w", b.Where(len(values)), err)
				}
				if err := r.makeRoom(values, afford); err != nil {
					return err
				}
				put(r.values, row*r.length+first+c, r.length, values)
			}
			for i := range b.Columns[0].Len() {
				if last && r.checkPoint(row) != nil {
					return fmt.Errorf("%s: %w", b.Where(i), errZero)
				}
				row++
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// makeRoom makes r.values, or makes them wide, as the next values need.
func (r *columnReader) makeRoom(next []float64, afford func(int64) error) (err error) {
	if r.values.Wide != nil {
		return nil
	}
	old, wide := r.values.Narrow, !fitNarrow(next)
	if old != nil && !wide {
		return nil
	}
	r.values, err = makeValues(int(r.table.Rows)*r.length, wide, func(n int64) error { return afford(n + 4*int64(len(old))) })
	if err == nil {
		put(r.values, 0, 1, old)
	}
	return err
}

func (r *columnReader) checkPoint(row int) error {
	if r.values.Wide != nil {
		return checkDirection(r.Options, r.values.Wide[row*r.length:][:r.length])
	}
	return checkDirection(r.Options, r.values.Narrow[row*r.length:][:r.length])
}

// readLists reads the one column of lists. Besides them, so many bytes must be afforded.
func (r *columnReader) readLists(besides int64) error {
	all := pile{afford: r.Afford}
	defer all.release()
	r.length = 0
	err := r.table.ScanLists(r.ctx, r.dims[0], r.Threads, r.budget, func(list *columnar.Vector) error {
		r.length = cmp.Or(r.length, list.Len())
		switch {
		case list.Len() == 1 && list.Missing(0):
			return fmt.Errorf("%s has no numbers, but a null or an empty list; fill them in, or remove the row", r.place(r.dims[0]))
		case list.Len() != r.length:
			return r.wrongLength(list.Len(), r.length)
		}
		point, err := r.numbers(list, r.item)
		if err := cmp.Or(err, checkDirection(r.Options, point)); err != nil {
			return err
		}
		return all.add(point, besides)
	})
	if err == nil {
		r.values, err = all.join()
	}
	return err
}
