package columnar

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// ScanLists passes the list in each row of a column of Vectors to use, in order. A list that
// is null or empty comes as one null. An error of use gains its row.
func (t *Table) ScanLists(ctx context.Context, column, threads int, b Budget, use func(list *Vector) error) error {
	scan := newScan(ctx, threads)
	defer scan.stop()
	lists := listReader{stream: scan.open(t, column, true, b)}
	for i := range t.parts {
		p := &t.parts[i]
		place := Batch{part: &p.Part}
		for ; place.first < p.file.Rows(); place.first++ {
			list, err := lists.next(b)
			if err == nil && (list.Len() == 0 || lists.part != p) {
				err = p.wrap(errListCount)
			}
			if err != nil {
				return err
			}
			if err := use(list); err != nil {
				return fmt.Errorf("%s: %w", place.Where(0), err)
			}
		}
	}
	list, err := lists.next(b)
	if err == nil && list.Len() > 0 {
		err = lists.part.wrap(errListCount)
	}
	return err
}

var errListCount = errors.New("the data is damaged: a column has another number of lists than the table has rows")

// A listReader joins the values of each list, which may lie on several pages.
type listReader struct {
	*stream
	list Vector
	part *openPart // that list is from
}

// next returns the next list, valid until the next call. It is empty after the last.
func (r *listReader) next(b Budget) (*Vector, error) {
	list := &r.list
	list.Reset()
	for {
		if err := r.fill(); err != nil || r.current == nil {
			return list, err
		}
		page, lo := r.current.values, r.used
		if list.Len() > 0 && page.Continues[lo] == 0 {
			return list, nil
		}
		r.part, r.used = r.current.part, page.Len()
		if i := slices.Index(page.Continues[lo+1:], 0); i >= 0 {
			r.used = lo + 1 + i
		}
		if list.Len() == 0 && r.used < page.Len() {
			whole := page.slice(lo, r.used)
			return &whole, nil
		}
		if err := b.Afford(16 * int64(list.Len()+r.used-lo)); err != nil {
			return nil, err
		}
		list.appendNumbers(page.slice(lo, r.used))
	}
}

// appendNumbers copies the values of a piece of a list to v, as floats.
func (v *Vector) appendNumbers(piece Vector) {
	v.Floats = append(v.Floats, piece.Floats...)
	for _, x := range piece.Ints {
		if piece.Spell != nil { // Of numbers, only the unsigned ones of 64 bits have it.
			v.Floats = append(v.Floats, float64(uint64(x)))
		} else {
			v.Floats = append(v.Floats, float64(x))
		}
	}
	for i := range len(piece.Ints) + len(piece.Floats) {
		v.Null = append(v.Null, len(piece.Null) > 0 && piece.Null[i])
	}
}
