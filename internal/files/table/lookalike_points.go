package table

import "strings"

// LikePoints reports whether the rows are more like points than like edges, which have at
// most one column of fractions and few of any numbers.
func LikePoints(rows []Row) bool {
	const enoughRows, manyNumbers = 20, 6
	rows = rows[len(rows)/2:]
	rows = rows[:min(len(rows), enoughRows)]
	numbers, fractions := 0, 0
	for c := range min(Width(rows), namedColumns) {
		if len(rows) == 0 || !every(rows, func(r Row) bool { return Numeric(r.Cell(c)) }) {
			continue
		}
		numbers++
		if !every(rows, func(r Row) bool {
			_, fraction, _ := strings.Cut(strings.ReplaceAll(r.Cell(c), ",", "."), ".")
			return strings.Trim(fraction, "0") == "" || strings.Contains(fraction, "0e+")
		}) {
			fractions++
		}
	}
	return fractions >= 2 || numbers >= manyNumbers
}
