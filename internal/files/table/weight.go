package table

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/qrcut/qrcut/internal/wording"
)

// findWeight chooses the column of the weights, once the ends are known.
func (l *Layout) findWeight(body []Row, o *Options) (err error) {
	l.Weight = -1
	switch {
	case o.Unweighted:
	case l.attributes:
		err = l.weightByKey(body, o)
	case o.Weight != "":
		l.Weight, err = Column("`WeightColumn`", o.Weight, l.header, l.width)
	case Placeholders(l.header):
		err = l.weightByPlace(body)
	default:
		err = l.weightByName(body)
	}
	if err == nil && (l.From == l.To || l.Weight == l.From || l.Weight == l.To) {
		return wording.Errorf("the source, the target and the weight must be different columns (`SourceColumn`, `TargetColumn`, `WeightColumn`)")
	}
	return err
}

// numericColumns returns the columns, the ids apart, that hold numbers. One
// number is enough without a header, so that a faulty weight is reported and
// does not turn the weights off.
func (l *Layout) numericColumns(body []Row) []int {
	var cols []int
	for c := range l.width {
		numbers, filled := 0, 0
		for _, r := range body {
			if cell := r.Cell(c); cell != "" {
				filled++
				if Numeric(strings.Trim(cell, "%$€£ ")) {
					numbers++
				}
			}
		}
		if c != l.From && c != l.To && (c > 0 || !l.indexed()) && numbers > 0 && (l.header == nil || 2*numbers >= filled) {
			if cols = append(cols, c); len(cols) > 32 {
				break
			}
		}
	}
	return cols
}

func (l *Layout) weightByName(body []Row) error {
	numbers := l.numericColumns(body)
	best := 0
	for c, name := range l.header {
		rank := WeightRank(name)
		filled := func(r Row) bool { return r.Cell(c) != "" }
		if rank == 0 || c == l.From || c == l.To ||
			!slices.Contains(numbers, c) && (Key(name) != "weight" || !slices.ContainsFunc(body, filled)) {
			continue
		}
		if rank == best {
			return wording.Errorf("two columns are called %q; choose `WeightColumn` %d or `WeightColumn` %d", name, l.Weight+1, c+1)
		}
		if rank > best {
			l.Weight, best = c, rank
		}
	}
	if l.Weight >= 0 {
		return nil
	}
	unknown := slices.DeleteFunc(numbers, func(c int) bool { return l.header[c] != "" && NotWeight(l.header[c]) })
	switch {
	case len(unknown) == 0:
		return nil
	case len(unknown) == 1 && l.header[unknown[0]] == "0" && !unixTimes(body, unknown[0]):
		l.Weight = unknown[0] // pandas' name for the values of a stacked matrix
		return nil
	}
	names := make([]string, len(unknown))
	for i, c := range unknown {
		names[i] = l.header[c]
	}
	return l.askWeight(body, unknown, "no column is called weight, but "+List(names)+" may hold weights")
}

// manyRows is more than a made-up example has whose weights are 1, 2, 3 and so on.
const manyRows = 16

func (l *Layout) weightByPlace(body []Row) error {
	// A time before the ends is no weight. One after them may be a large one.
	numbers := slices.DeleteFunc(l.numericColumns(body), func(c int) bool { return c < l.To && unixTimes(body, c) })
	switch {
	case len(numbers) == 0:
		return nil
	case l.konect:
	case l.Lists():
		return l.askWeight(body, numbers, "the numbers beside the lists of neighbours may be weights")
	case len(numbers) == 1 && unixTimes(body, numbers[0]):
		return l.askWeight(body, numbers, fmt.Sprintf("column %d may hold weights or Unix times", numbers[0]+1))
	case len(numbers) == 1 && len(body) > manyRows && newColumn(nil, body, numbers[0]).countsRows():
		return l.askWeight(body, numbers, fmt.Sprintf("column %d counts the rows, and may hold weights or the ids of the edges", numbers[0]+1))
	case len(numbers) == 2 && unixTimes(body, numbers[1]):
	case len(numbers) > 1 || numbers[0] < l.To:
		return l.askWeight(body, numbers, fmt.Sprintf("%d columns without names: cannot tell which holds the weights", l.width))
	}
	l.Weight = numbers[0]
	return nil
}

// askWeight returns the error for a table in which some columns may hold weights. It
// offers the last of them whose numbers would do.
func (l *Layout) askWeight(body []Row, cols []int, why string) error {
	var matrix string
	if (len(body) == l.width || l.width >= wideMatrix) && !slices.ContainsFunc(body[0].Cells, func(c string) bool { return !Numeric(c) }) {
		matrix = " (or `Format` matrix, if each column is a node)"
	}
	for _, c := range slices.Backward(cols) {
		var n Numbers
		if every(body, func(r Row) bool {
			w, err := n.Parse([]byte(r.Cell(c)))
			return err == nil && CheckWeight(w) == nil
		}) {
			return wording.Errorf("%s; name a column, as in `WeightColumn` %d, or use `Unweighted`"+matrix, why, c+1)
		}
	}
	return wording.Errorf("%s; use `Unweighted`, or mend the weights and name their column with `WeightColumn`", why)
}

// weightByKey chooses the weight among the keys of NetworkX's dictionaries.
func (l *Layout) weightByKey(body []Row, o *Options) error {
	l.Weight, l.key = 2, cmp.Or(o.Weight, "weight")
	var others []string
	for _, r := range body {
		if _, found := attribute([]byte(r.Cell(2)), l.key); found {
			return nil
		}
		for _, match := range numericKey.FindAllStringSubmatch(r.Cell(2), 16) {
			if key := match[1]; !NotWeight(key) && len(others) < 16 && !slices.Contains(others, key) {
				others = append(others, key)
			}
		}
	}
	switch {
	case o.Weight != "":
		return wording.Errorf("`WeightColumn` %q: the first edges have no such attribute", o.Weight)
	case others != nil:
		return wording.Errorf("no attribute is called weight, but %s may hold weights; name one, as in `WeightColumn` %q, or use `Unweighted`", List(others), others[0])
	}
	return nil
}

var numericKey = regexp.MustCompile(`['"]([^'"]+)['"]: *(np\.\w+\()?[-.\d]`)

// unixTimes reports whether a column holds only Unix times from 1973 on, in seconds
// or a smaller unit.
func unixTimes(body []Row, col int) bool {
	return !slices.ContainsFunc(body, func(r Row) bool {
		v, err := strconv.ParseFloat(r.Cell(col), 64)
		return err != nil || v < 1e8 || !Digits(strings.Replace(r.Cell(col), ".", "", 1))
	})
}
