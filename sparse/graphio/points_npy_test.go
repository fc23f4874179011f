package graphio

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/qrcut/qrcut/sparse/knn"
)

// npyOf returns a .npy file that holds the values as they come, in the byte order of its type.
func npyOf(dtype, shape string, byColumns bool, values any) string {
	header := npyHeader(dtype, shape)
	if byColumns {
		header = strings.Replace(header, "False", "True ", 1)
	}
	var order binary.ByteOrder = binary.LittleEndian
	if dtype[0] == '>' {
		order = binary.BigEndian
	}
	return string(must(binary.Append([]byte(header), order, values)))
}

var pointArrays = []pointExample{
	{name: "float32", text: npyOf("<f4", "3, 2", false, []float32{1.5, -2, 0.25, 4, 7, 8.125}), want: threePoints},
	{name: "by columns", text: npyOf(">f8", "3, 2", true, []float64{1.5, 0.25, 7, -2, 4, 8.125}), want: threePoints},
	{name: "float16", text: npyOf("<f2", "2, 2", false, []uint16{0x3e00, 0xc000, 0x7bff, 0x0001}), want: "1.5 -2; 65504 5.960464477539063e-08"},
	{name: "int8", text: npyOf("|i1", "1, 2", false, []int8{-128, 127}), want: "-128 127"},
	{name: "uint8", text: npyOf("|u1", "1, 2", false, []uint8{255, 0}), want: "255 0"},
	{name: "int16", text: npyOf(">i2", "1, 2", false, []int16{-300, 2}), want: "-300 2"},
	{name: "uint16", text: npyOf("<u2", "1, 2", false, []uint16{65535, 2}), want: "65535 2"},
	{name: "int32", text: npyOf("<i4", "1, 2", false, []int32{-16777217, 2}), want: "-1.6777217e+07 2"},
	{name: "uint32", text: npyOf(">u4", "1, 2", false, []uint32{math.MaxUint32, 2}), want: "4.294967295e+09 2"},
	{name: "int64", text: npyOf(">i8", "1, 2", false, []int64{-1700000000001, 2}), want: "-1.700000000001e+12 2"},
	{name: "uint64", text: npyOf("<u8", "1, 2", false, []uint64{1 << 63, 2}), want: "9.223372036854776e+18 2"},
	{name: "booleans", text: npyOf("|b1", "1, 2", false, []bool{true, false}), want: "1 0"},
	{name: "vector", text: npyOf("<f8", "5,", false, []float64{0, 1, 2, 3, 4}), want: "0; 1; 2; 3; 4"},
	{name: "gzip", text: gzipped(npyOf("<f4", "1, 2", false, []float32{1, 2})), want: "1 2"},
	{name: "running index", text: npyOf("<f4", "5, 2", true, []float32{0, 1, 2, 3, 4, 9, 7, 7, 1, 0}), want: "0: 9; 1: 7; 2: 7; 3: 1; 4: 0"},
	{name: "chosen columns", text: npyOf("<f4", "2, 3", false, []float32{9, 0.5, 30, 9, 1.5, 10}), s: PointSettings{IDColumn: "3", IgnoreColumns: []string{"1"}}, want: "30: 0.5; 10: 1.5"},
	{name: "member", text: twoArrays, s: PointSettings{Member: "X.npy"}, want: "1 2"},

	{name: "archive", text: twoArrays, err: `with Member among "X.npy", "y.npy"`},
	{name: "NaN", text: npyOf("<f2", "2, 2", true, []uint16{0, 0x7e00, 0, 0}), err: "row 2: column 1 has no value (NaN)"},
	{name: "infinite", text: npyOf("<f2", "2, 2", false, []uint16{0, 0xfc00, 0, 0}), err: "row 1: column 2 is infinite"},
	{name: "zero", text: npyOf("<f4", "2, 2", false, []float32{1, 0, 0, 0}), s: PointSettings{Metric: knn.Cosine}, err: "row 2: every value is zero"},
	{name: "fractional id", text: npyOf("<f4", "1, 2", false, []float32{0.5, 1}), s: PointSettings{IDColumn: "1"}, err: "row 1: 0.5 in column 1 is no id"},
	{name: "images", text: npyOf("|u1", "1, 2, 2", false, make([]byte, 4)), err: "reshape"},
	{name: "scalar", text: npyOf("<f4", "", false, []float32{1}), err: "a row each"},
	{name: "empty", text: npyOf("<f4", "0, 3", false, []float32{}), err: "no points"},
	{name: "text", text: npyOf("|S1", "1, 1", false, []byte{'a'}), err: "holds text"},
	{name: "objects", text: npyOf("|O", "1, 1", false, []byte{0}), err: "not an array of booleans, integers or floats"},
	{name: "boast", text: npyOf("<f8", "4000000000000, 1000000", false, []float64{1}), err: "cut short"},
	{name: "two in one", text: npyOf("<f4", "1, 1", false, []float32{1, 2}), err: "longer than the shape"},
	{name: "memory", text: npyOf("<f4", "1, 4", false, make([]float32, 4)), s: PointSettings{MaxMemory: 20}, err: "MaxMemory"},
}

var twoArrays = zipped("X.npy", npyOf("<f4", "1, 2", false, []float32{1, 2}), "y.npy", npyOf("<f4", "1,", false, []float32{0}))

func TestPointArrays(t *testing.T) { checkPointExamples(t, pointArrays) }

// A plain file is read at random, in blocks, straight into the one copy of its points.
func TestLargePointArray(t *testing.T) {
	const rows, columns = 30000, 70
	for _, byColumns := range []bool{false, true} {
		values, at := make([]float32, rows*columns), func(i, j int) int { return i*columns + j }
		if byColumns {
			at = func(i, j int) int { return j*rows + i }
		}
		for i := range rows {
			for j := range columns {
				values[at(i, j)] = float32(i) + float32(j+1)/128
			}
		}
		path := tempFile(t, "a.npy", npyOf("<f4", "30000, 70", byColumns, values))
		got := must(ReadPoints(t.Context(), path, &PointSettings{Threads: 3, MaxMemory: 4 * rows * columns}))
		for i := range rows {
			if row := got.Points.Row(nil, i); row[0] != float64(values[at(i, 0)]) || !slices.IsSorted(row) || row[columns-1] != float64(values[at(i, columns-1)]) {
				t.Fatalf("row %d is %v", i, row)
			}
		}
		values[at(20000, 5)], values[at(29000, 1)] = float32(math.NaN()), float32(math.NaN())
		_, err := ReadPoints(t.Context(), tempFile(t, "b.npy", npyOf("<f4", "30000, 70", byColumns, values)), &PointSettings{Threads: 3})
		wantError(t, err, "row 20001: column 6 has no value")
	}
}
