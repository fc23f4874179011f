package table

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/qrcut/qrcut/internal/files/textio"
	"github.com/qrcut/qrcut/internal/wording"
)

// Column names, as Key spells them.
var (
	sourceNames = strings.Fields("source src from origin sender head start")
	targetNames = strings.Fields("target dst dest destination tgt trg to receiver recipient tail end")
	// weightNames is in order of preference.
	weightNames = strings.Fields(`weight weights edgeweight weighting wt wgt w combinedscore strength similarity
		score value count frequency freq affinity gewicht poids peso`)
	// otherNames are numbers that are known not to be weights.
	otherNames = strings.Fields(`id edgeid index idx key row no type kind label class category layer color colour`)
	timeNames  = strings.Fields("time timestamp ts t date datetime year month day")
	// nodeNames are kinds of node, which head a column of them.
	nodeNames = strings.Fields(`node vertex neighbor neighbour user person friend follower followee followed member
		author actor character gene protein interactor citing cited parent child item`)
	// arrows may stand between the two ends of an edge.
	arrows = strings.Fields("- -- -> --> <-> => → ↔")
)

// Key returns a column name in lower case, with only its letters and digits.
func Key(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// WeightRank returns how strongly a column or attribute name stands for the
// edge weight: 0 not at all, and more for a more usual name.
func WeightRank(name string) int {
	// A unit or a type may follow: "Weight (kg)", "weight:float".
	if i := strings.IndexAny(name, "([:"); i > 0 {
		name = name[:i]
	}
	if i := slices.Index(weightNames, Key(name)); i >= 0 {
		return len(weightNames) - i
	}
	return 0
}

// NotWeight reports whether a name stands for a number that is no weight, such
// as an id or a time.
func NotWeight(name string) bool {
	lower := strings.ToLower(name)
	return Key(name) == "" || otherName(name) || strings.HasPrefix(lower, "unnamed:") ||
		strings.HasSuffix(lower, "_id") || strings.HasSuffix(lower, " id")
}

func otherName(name string) bool {
	return slices.Contains(otherNames, Key(name)) || slices.Contains(timeNames, Key(name))
}

// timeName reports whether a name stands for a time, as "year" and "start_date" do.
func timeName(name string) bool {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) })
	return len(words) > 0 && slices.Contains(timeNames, words[len(words)-1])
}

// nodeKind reports whether a name stands for a kind of node, as user_id and friends do.
func nodeKind(name string) bool {
	return slices.Contains(nodeNames, strings.TrimSuffix(strings.TrimSuffix(Key(name), "id"), "s"))
}

// headsLists reports whether two names stand for a node and its neighbours, in any order.
func headsLists(a, b string) bool {
	one := func(name string) bool {
		return nodeKind(name) || Key(name) == "id" || Key(name) == "name" || slices.Contains(sourceNames, Key(name))
	}
	return one(a) && manyNodes(b) || manyNodes(a) && one(b)
}

// manyNodes reports whether a name stands for several nodes, as "friends" does.
func manyNodes(name string) bool {
	one, plural := strings.CutSuffix(Key(name), "s")
	return plural && (nodeKind(one) || slices.Contains(targetNames, one))
}

// namesNodes reports whether two names both stand for nodes, as "user, item" and
// "id1, id2" do.
func namesNodes(a, b string) bool {
	stem, paired := counterpart(a, b)
	ends := func(kind string) bool { return strings.HasSuffix(stem, kind) }
	return nodeKind(a) && nodeKind(b) ||
		paired && (ends("id") || slices.ContainsFunc(nodeNames, ends) || slices.Contains([]string{"u", "i"}, min(Key(a), Key(b))))
}

// NamesEdges reports whether a header has the names of an edge list: its ends, or a weight.
func NamesEdges(header []string) bool {
	if _, _, ok := endColumns(header); ok {
		return true
	}
	for i, name := range header {
		if WeightRank(name) > 0 && len(name) > 1 || i > 0 && i < 3 && namesNodes(header[i-1], name) && !series(header[i-1:]) {
			return true
		}
	}
	return false
}

// series reports whether the first three names differ only in their digits, as gene1, gene2
// and gene3 do.
func series(names []string) bool {
	return len(names) >= 3 && withoutDigits(names[0]) == withoutDigits(names[1]) && withoutDigits(names[1]) == withoutDigits(names[2])
}

// endColumns finds columns that are named as the two ends of an edge, such as
// Source and Target or FromNodeId and ToNodeId.
func endColumns(names []string) (from, to int, ok bool) {
	names = names[:min(len(names), namedColumns)]
	keys := make([]string, len(names))
	for i, name := range names {
		keys[i] = Key(name)
	}
	// The suffixes are tried in turn so that "source" wins over "source_name".
	for _, suffix := range []string{"", "id", "node", "nodeid", "vertex", "name", "label"} {
		find := func(stems []string) int {
			for _, stem := range stems {
				if i := slices.IndexFunc(keys, func(k string) bool { return k == stem+suffix || k == suffix+stem }); i >= 0 {
					return i
				}
			}
			return -1
		}
		if from, to = find(sourceNames), find(targetNames); from >= 0 && to >= 0 {
			return from, to, true
		}
	}
	return 0, 0, false
}

// counterpart returns the common part of two names like node1 and node2, gene_a_id and
// gene_b_id, or from_city and to_city. Such a pair may be a header, or two nodes.
func counterpart(a, b string) (stem string, ok bool) { return keyStem(Key(a), Key(b)) }

func keyStem(a, b string) (stem string, ok bool) {
	if stem, ok := orderedStem(a, b); ok {
		return stem, true
	}
	return orderedStem(b, a)
}

func orderedStem(a, b string) (stem string, ok bool) {
	for _, source := range sourceNames {
		for _, cut := range []func(s, word string) (string, bool){strings.CutPrefix, strings.CutSuffix} {
			stem, found := cut(a, source)
			if found && slices.ContainsFunc(targetNames, func(target string) bool {
				rest, found := cut(b, target)
				return found && rest == stem
			}) {
				return stem, true
			}
		}
	}
	if len(a) != len(b) || a == b || Digits(a) {
		return "", false
	}
	i := 0
	for a[i] == b[i] {
		i++
	}
	// x1 and y1 are parts of one thing, and n10 and n20 are two of many.
	stem, rest := a[:i]+a[i+1:], a[i+1:]
	return stem, rest == b[i+1:] && (rest == "" || !Digits(rest[:1])) &&
		slices.Contains([]string{"12", "01", "ab", "uv", "ij", "xy"}, a[i:i+1]+b[i:i+1])
}

// counterparts returns the places of the names that form pairs, from the left. Two of a
// longer series, such as V1, V2 and V3, form none.
func counterparts(names []string) (places [][2]int) {
	keys, series := make([]string, min(len(names), namedColumns)), map[string]int{}
	for i := range keys {
		if keys[i] = Key(names[i]); keys[i] != withoutDigits(keys[i]) {
			series[withoutDigits(keys[i])]++
		}
	}
	for i, a := range keys {
		if series[withoutDigits(a)] > 2 {
			continue
		}
		for j := i + 1; j < len(keys); j++ {
			if _, ok := keyStem(a, keys[j]); ok {
				places = append(places, [2]int{i, j})
				break
			}
		}
	}
	return places
}

var placeholder = regexp.MustCompile(`^((v|x|c|col|column|var|field)?\d+)?$`)

// Placeholders reports whether a header, which may be nil, has only the names
// that programs make up, such as V1 or 0.
func Placeholders(header []string) bool {
	return !slices.ContainsFunc(header, func(name string) bool { return !placeholder.MatchString(Key(name)) })
}

// Column resolves a setting that chooses a column: a name in header, in any case, or a
// number from 1. The field is its name in back quotes, as package wording takes it.
func Column(field, value string, header []string, width int) (int, error) {
	if i := slices.Index(header, value); i >= 0 && !Digits(value) {
		return i, nil
	}
	if n, err := strconv.Atoi(value); err == nil {
		if n < 1 || n > width {
			return 0, wording.Errorf(field+" %d: the columns are numbered from 1 to %d", n, width)
		}
		return n - 1, nil
	}
	if i := slices.IndexFunc(header, func(name string) bool { return Key(name) == Key(value) }); i >= 0 {
		return i, nil
	}
	if header == nil {
		return 0, wording.Errorf(field+" %q: the file has no header; give the column's number, from 1", value)
	}
	return 0, wording.Errorf(field+" %q: no such column among %s", value, List(header))
}

// List returns the first few names, quoted, for a message.
func List(names []string) string {
	const most = 16
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, textio.Quote(name))
	}
	if len(names) > most {
		quoted = append(quoted, "...")
	}
	return strings.Join(quoted, ", ")
}

func withoutDigits(name string) string {
	return strings.Map(func(r rune) rune {
		if '0' <= r && r <= '9' {
			return -1
		}
		return r
	}, name)
}
