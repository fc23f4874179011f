// Package pointlist reads points, which are rows of numbers, from text, from columnar
// tables and from arrays.
//
// Each reader samples the top of its file, settles by one set of rules which column names
// the points and which are their dimensions, and then fills a [List].
package pointlist

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/qrcut/qrcut/internal/files/nametable"
	"github.com/qrcut/qrcut/internal/files/table"
	"github.com/qrcut/qrcut/internal/files/textio"
	"github.com/qrcut/qrcut/internal/wording"
)

// Options is what the user has said about a file of points.
type Options struct {
	*table.Options
	// ID is a column's name, its number from 1, or "none". Empty means to find it.
	ID string
	// Ignore are names or numbers of columns.
	Ignore []string
	// Wanted, if not nil, names the dimensions of a table that has a header.
	Wanted []string
	// Directed refuses a point that is zero.
	Directed bool
	Threads  int
	// Afford returns an error if so many bytes of memory are too many.
	Afford func(bytes int64) error
}

// A List is the points of a file.
type List struct {
	Values
	Dims int
	// Names are those of the dimensions, or nil.
	Names []string
	// IDs is nil if the points have none.
	IDs *nametable.Table
}

var errNoPoints = errors.New("no points: the table has no rows of numbers")

// maxMagnitude is that of package knn, which could not name the place of a larger number.
const maxMagnitude = 1e300

func usable(x float64) bool { return math.Abs(x) <= maxMagnitude }

// firstUnusable returns the index of the first value that is not usable, or -1.
func firstUnusable(values []float64) int {
	for i, x := range values {
		if !usable(x) {
			return i
		}
	}
	return -1
}

// checkValue returns an error unless x, which is at the given place, is usable.
func checkValue(x float64, place string) error {
	switch {
	case math.IsNaN(x):
		return missing(place, "NaN")
	case math.IsInf(x, 0):
		return fmt.Errorf("%s is infinite; replace the value, or remove the row", place)
	case !usable(x):
		return fmt.Errorf("%s is %g, beyond the limit of %g; rescale the values", place, x, maxMagnitude)
	}
	return nil
}

func missing(place, spelling string) error {
	return wording.Errorf("%s has no value (%s); fill it in, remove the row, or leave out the column with `IgnoreColumns`", place, spelling)
}

var errZero = wording.Errorf("every value is zero, so the point has no direction; remove the row, or choose another `Metric`")

// checkDirection returns an error for a point that must have a direction and has none.
func checkDirection[T float32 | float64](o *Options, point []T) error {
	if o.Directed && !slices.ContainsFunc(point, func(x T) bool { return x != 0 }) {
		return errZero
	}
	return nil
}

// An idList gathers the ids of the points, in order.
type idList struct {
	*layout
	known *nametable.Table // nil if there are none, or once one has come twice
}

func (l *layout) newIDs() *idList {
	if l.id < 0 {
		return &idList{layout: l}
	}
	return &idList{l, nametable.New()}
}

// add appends the id of the next point. A column that the user did not choose may turn out
// to hold no ids, and then the points have none.
func (ids *idList) add(id []byte) error {
	if ids.known == nil {
		return nil
	}
	var fault string
	if len(id) == 0 {
		fault = fmt.Sprintf("point %d has no id in %s", ids.known.Len()+1, ids.place(ids.id))
	} else {
		before := ids.known.Len()
		first, err := ids.known.Intern(id)
		if err != nil || int(first) == before {
			return err
		}
		fault = fmt.Sprintf("the id %s in %s is also that of point %d", textio.Quote(id), ids.place(ids.id), first+1)
	}
	ids.known = nil
	switch {
	case ids.ID != "":
		return wording.Errorf("%s; give each point an id of its own, or name that column in `IgnoreColumns` instead", fault)
	case ids.guessedID(): // A coordinate of a grid starts as an index does.
		return wording.Errorf("%s; use `IDColumn` none if that column is a dimension, or else `IgnoreColumns` %s", fault, ids.columns[ids.id].argument())
	}
	ids.Noticef("%s, so the column is left out and the points are numbered from 0", fault)
	return nil
}

// last returns the id of the last point, or "".
func (ids *idList) last() string {
	if ids.known == nil || ids.known.Len() == 0 {
		return ""
	}
	return ids.known.Name(int32(ids.known.Len() - 1))
}

func (ids *idList) bytes() int64 {
	if ids.known == nil {
		return 0
	}
	return 2 * ids.known.Bytes() // They are copied into strings.
}
