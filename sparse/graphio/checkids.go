package graphio

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/qrcut/qrcut/internal/files/table"
	"github.com/qrcut/qrcut/internal/files/textio"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/internal/wording"
	"github.com/qrcut/qrcut/sparse/graphio/internal/share"
)

// checkNames looks for the damage that data frames and spreadsheets do to a column of integers,
// which would add or split nodes. Each process of g has the names of consecutive nodes, and has
// tells which of their whole numbers were read as ids.
func (r *reader) checkNames(g group.Group, names []string, has func(id string) bool) error {
	if r.StringIDs {
		return nil
	}
	l := &r.edges
	_, total := group.Span(g, len(names))
	few := l.Strays > 0 && l.Strays <= max(2, total/100) && total > 2*l.Strays
	check := func(name string) error {
		if few {
			if err := table.CheckID(name); err != nil {
				return fmt.Errorf("%w (the first id that is no integer is on %s)", err, l.StrayAt)
			}
		}
		switch whole, ok := floatID(name); {
		case ok && has(whole):
			return wording.Errorf("the ids %.60q and %s may be one node, saved once as a float; save the ids as integers, or use `StringIDs` if they are two nodes", name, whole)
		case ok && total > l.Strays && strings.Contains(name, "E+"):
			return wording.Errorf("the id %.60q among integers looks rounded by a spreadsheet; save the ids as text, or use `StringIDs` if it is a name", name)
		}
		return nil
	}
	var err error
	for i := 0; i < len(names) && err == nil; i++ {
		err = check(names[i])
	}
	if err := r.agree(g, err); err != nil {
		return err
	}
	strayIsNode := comm.Any(g, slices.Contains(names, l.Stray))
	if err := table.CheckList(l.Stray); err != nil && r.ListSeparator == "" && total > 2*l.Strays && strayIsNode {
		return fmt.Errorf("%w (it is on %s)", err, l.StrayAt)
	}
	if few && strayIsNode {
		r.noticef("nearly all ids are integers, but %s on %s is not; it was read as a node", textio.Quote(l.Stray), l.StrayAt)
	}
	if total <= typedNames {
		r.noticeTwins(share.GatherTexts(g, names), "nodes")
	}
	return nil
}

// floatID returns the integer that a name such as 1.0 or 1E+15 stands for.
func floatID(name string) (string, bool) {
	if name[0]-'0' > 9 || !strings.ContainsAny(name, ".,+") {
		return "", false
	}
	v, err := strconv.ParseFloat(strings.Replace(name, ",", ".", 1), 64)
	if err != nil || v != math.Trunc(v) {
		return "", false
	}
	return strconv.FormatFloat(v, 'f', 0, 64), true
}

// typedNames is more names than people type: a longer list has no slips to look for.
const typedNames = 1 << 17

// noticeTwins points out two names that may be one, spelled in two ways.
func (r *reader) noticeTwins(names []string, kind string) {
	if len(names) > typedNames {
		return
	}
	first := make(map[string]string, len(names))
	for _, name := range names {
		plain := strings.TrimRight(strings.ToLower(norm.NFKC.String(name)), ". ")
		if twin, ok := first[plain]; ok {
			r.noticef("%+.60q and %+.60q are spelled almost alike, and were kept as two %s", twin, name, kind)
			return
		}
		first[plain] = name
	}
}
