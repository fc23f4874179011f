package parquet

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/qrcut/qrcut/sparse/graphio"
	"github.com/qrcut/qrcut/sparse/knn"
)

func readPoints(t *testing.T, data []byte, s graphio.PointSettings) (*graphio.PointTable, error) {
	s.Decoder, s.Stdin = Decoder(), bytes.NewReader(data)
	return graphio.ReadPoints(t.Context(), "-", &s)
}

// wantPoints checks the shape and every value.
func wantPoints(t *testing.T, got *graphio.PointTable, err error, n, dims int, value func(i, j int) float64) {
	t.Helper()
	check(t, err)
	if got.Points.Len() != n || got.Points.Dims() != dims {
		t.Fatalf("got %d points in %d dimensions, want %d in %d", got.Points.Len(), got.Points.Dims(), n, dims)
	}
	for i := range n {
		for j, x := range got.Points.Row(nil, i) {
			if x != value(i, j) {
				t.Fatalf("point %d has %v in dimension %d, want %v", i, x, j, value(i, j))
			}
		}
	}
}

func quarters(i, j int) float64 { return float64((7*i+3*j)%41)/4 - 2 }

// The Go library of Apache Arrow 18.9 wrote these, with a column "id" of multiples of 10. The
// first two have several groups of rows and many pages, of either version. A large list is saved
// in the same bytes as one of fixed size.
func TestPointsFromArrow(t *testing.T) {
	for _, name := range strings.Fields("list-v1 list-v2 fixed-list half-list columns") {
		t.Run(name, func(t *testing.T) {
			got, err := readPoints(t, testdata("arrow/"+name+".parquet"), graphio.PointSettings{Threads: 3})
			wantPoints(t, got, err, 50, 3, quarters)
			if ids := got.IDs.Ints(); len(ids) != 50 || ids[49] != 490 {
				t.Errorf("the ids are %v", ids)
			}
		})
	}
}

// listed returns a column of lists, cut into pages of so many values.
func listed(name string, pageValues int, lists ...[]float32) craft {
	c := required(name, format.Float)
	c.RepetitionType = thrift.New(format.Repeated)
	var repeats, levels []byte // as runs of one
	var values []float32
	flush := func() {
		c.pages = append(c.pages, dataPage(len(levels)/2, format.Plain, append(prefixed(string(repeats), string(levels)), plainOf(values...)...)))
		repeats, levels, values = nil, nil, nil
	}
	for _, list := range lists {
		for i := range max(1, len(list)) {
			if len(levels) == 2*pageValues {
				flush()
			}
			repeats, levels = append(repeats, 2, byte(min(i, 1))), append(levels, 2, byte(min(len(list), 1)))
			values = append(values, list[i:min(i+1, len(list))]...)
			c.values++
		}
	}
	flush()
	return c
}

// quarterLists returns the rows from lo up to hi.
func quarterLists(lo, hi, dims int) (lists [][]float32) {
	for i := lo; i < hi; i++ {
		list := make([]float32, dims)
		for j := range list {
			list[j] = float32(quarters(i, j))
		}
		lists = append(lists, list)
	}
	return lists
}

func TestListsAcrossPages(t *testing.T) {
	for _, pageValues := range []int{1, 2, 5, 7, 100} {
		got, err := readPoints(t, crafted(9, listed("v", pageValues, quarterLists(0, 9, 5)...)), graphio.PointSettings{Threads: 2})
		wantPoints(t, got, err, 9, 5, quarters)
	}
}

func TestListsOfDecimals(t *testing.T) {
	c := listed("v", 3, []float32{math.Float32frombits(125), math.Float32frombits(50)}) // the bytes of two integers
	c.Type, c.ConvertedType, c.Scale = thrift.New(format.Int32), thrift.New(deprecated.Decimal), thrift.New[int32](2)
	got, err := readPoints(t, crafted(1, c), graphio.PointSettings{})
	wantPoints(t, got, err, 1, 2, func(_, j int) float64 { return []float64{1.25, 0.5}[j] })
}

// There are more columns than one pass reads, and a late one needs 64 bits.
func TestPointsInColumns(t *testing.T) {
	const n, dims = 40, 2*16 + 3
	value := func(i, j int) float64 { return quarters(i, j) + float64(j/30*i)*1e-9 }
	var columns []craft
	for j := range dims {
		values := make([]float64, n)
		for i := range values {
			values[i] = value(i, j)
		}
		columns = append(columns, required(fmt.Sprint("pc", j), format.Double, dataPage(j+1, format.Plain, plainOf(values[:j+1]...)), dataPage(n-j-1, format.Plain, plainOf(values[j+1:]...))))
	}
	got, err := readPoints(t, crafted(n, columns...), graphio.PointSettings{Threads: 2})
	wantPoints(t, got, err, n, dims, value)
	if got.Columns[dims-1] != "pc34" {
		t.Errorf("the columns are %q", got.Columns)
	}
}

func TestFolderOfPoints(t *testing.T) {
	dir := t.TempDir()
	addPart := func(day int, lists [][]float32) (*graphio.PointTable, error) {
		name := filepath.Join(dir, fmt.Sprintf("day=%d", day), "0.parquet")
		check(t, os.MkdirAll(filepath.Dir(name), 0o777))
		check(t, os.WriteFile(name, crafted(len(lists), listed("v", 30, lists...)), 0o666))
		return graphio.ReadPoints(t.Context(), dir, &graphio.PointSettings{Decoder: Decoder()})
	}
	must(addPart(0, quarterLists(0, 20, 4)))
	got, err := addPart(1, quarterLists(20, 50, 4))
	wantPoints(t, got, err, 50, 4, quarters)
	_, err = addPart(2, quarterLists(50, 51, 5))
	wantError(t, err, `row 1 of day=2/0.parquet: the list in column 1 ("v") has 5 values, and the first has 4`)
}

func faultyPoints() map[string][]byte {
	column := func(name string, values ...float64) craft {
		return required(name, format.Double, dataPage(len(values), format.Plain, plainOf(values...)))
	}
	withNull := required("y", format.Int32, dataPage(2, format.Plain, append(prefixed("\x02\x01\x02\x00"), plainOf[int32](7)...)))
	withNull.RepetitionType = thrift.New(format.Optional)
	species := required("species", format.ByteArray, dataPage(2, format.Plain, prefixed("oak", "oak")))
	lists := func(rows int, second ...float32) []byte {
		return crafted(rows, listed("v", 3, []float32{1, 2}, second))
	}
	return map[string][]byte{
		`row 2: column 2 ("y") has no value (a null)`:        crafted(2, column("x", 1, 2), withNull),
		`row 2: column 1 ("x") is infinite`:                  crafted(2, column("x", 1, math.Inf(1))),
		`row 2: every value is zero`:                         crafted(2, column("x", 1, 0), column("y", 0, 0)),
		`use IgnoreColumns species`:                          crafted(2, column("x", 1, 2), species),
		`"a", "b" each hold lists`:                           crafted(1, listed("a", 1, []float32{1}), listed("b", 1, []float32{2})),
		`row 2: column 1 ("v") has no numbers`:               lists(2),
		`row 2: the list in column 1 ("v") has 3 values`:     lists(2, 1, 2, 3),
		`row 2: item 2 in column 1 ("v") has no value (NaN)`: lists(2, 1, float32(math.NaN())),
		`row 2: every value is zero, so`:                     lists(2, 0, 0),
		`another number of lists`:                            lists(1, 3, 4),
		`another number of lists than`:                       lists(3, 3, 4),
		`no points`:                                          crafted(0, column("x")),
		`expands to over`:                                    crafted(1<<39, column("x", slices.Repeat([]float64{1}, 2000)...)),
	}
}

func TestFaultyPoints(t *testing.T) {
	for want, data := range faultyPoints() {
		_, err := readPoints(t, data, graphio.PointSettings{Metric: knn.Cosine})
		wantError(t, err, want)
	}
	_, err := read(t, testdata("23-points.parquet"), graphio.Settings{})
	wantError(t, err, "if the rows are points, use ReadPoints")
}

func FuzzPoints(f *testing.F) {
	for _, data := range faultyPoints() {
		f.Add(data)
	}
	for _, name := range strings.Fields("23-points arrow/list-v2 arrow/half-list arrow/columns") {
		f.Add(testdata(name + ".parquet"))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := readPoints(t, data, graphio.PointSettings{MaxDecompressed: 1 << 20, Threads: 1})
		if err != nil {
			return
		}
		if n := len(got.IDs.Ints()) + len(got.IDs.Strings()); n != 0 && n != got.Points.Len() {
			t.Fatalf("%d ids for %d points", n, got.Points.Len())
		}
	})
}
