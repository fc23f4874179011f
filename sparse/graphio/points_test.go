package graphio

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/qrcut/qrcut/sparse/knn"
)

func readPoints(t testing.TB, content string, s PointSettings) (*PointTable, error) {
	s.Stdin = strings.NewReader(content)
	return ReadPoints(t.Context(), "-", &s)
}

// pointText writes a table as in "x y | a: 1 2; b: 3 4".
func pointText(t *PointTable) string {
	rows := make([]string, t.Points.Len())
	for i := range rows {
		rows[i] = strings.Trim(fmt.Sprint(t.Points.Row(nil, i)), "[]")
		if ints := t.IDs.Ints(); ints != nil {
			rows[i] = fmt.Sprintf("%d: %s", ints[i], rows[i])
		} else if names := t.IDs.Strings(); names != nil {
			rows[i] = names[i] + ": " + rows[i]
		}
	}
	if t.Columns == nil {
		return strings.Join(rows, "; ")
	}
	return strings.Join(t.Columns, " ") + " | " + strings.Join(rows, "; ")
}

// A pointExample is a file, and either its points or a part of its error.
type pointExample struct {
	name, text        string
	s                 PointSettings
	want, notice, err string
}

func checkPointExamples(t *testing.T, examples []pointExample) {
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			var notices []string
			e.s.Notice = func(text string) { notices = append(notices, text) }
			got, err := readPoints(t, e.text, e.s)
			switch {
			case e.err != "":
				wantError(t, err, e.err)
			case err != nil:
				t.Error(err)
			case pointText(got) != e.want || !strings.Contains(strings.Join(notices, "\n"), e.notice):
				t.Errorf("got %s with %q\nwant %s with %q", pointText(got), notices, e.want, e.notice)
			}
		})
	}
}

const (
	threeRows   = "1.5,-2\n0.25,4\n7,8.125\n"
	threePoints = "1.5 -2; 0.25 4; 7 8.125"
	namedPoints = "a: 1.5 -2; b: 0.25 4; c: 7 8.125"
)

func semicolons(csv string) string { return strings.NewReplacer(",", ";", ".", ",").Replace(csv) }

var pointTables = []pointExample{
	{name: "bare", text: threeRows, want: threePoints, notice: "without a header"},
	{name: "header", text: "x,y\n" + threeRows, want: "x y | " + threePoints},
	{name: "one point", text: "1.5,2", want: "1.5 2"},
	{name: "one point below a header", text: "x,y\n1.5,2", want: "x y | 1.5 2"},
	{name: "one column", text: "height\n1.5\n2\n\n", want: "height | 1.5; 2"},
	{name: "one column with decimal commas", text: "1,5\n2,5\n", s: PointSettings{Decimal: "comma"}, want: "1.5; 2.5"},
	{name: "Excel", text: "\ufeffx;y\r\n1,5;-2\r\n0,25;4\r\n7;8,125\r\n;\r\n;\r\n", want: "x y | " + threePoints, notice: "decimal commas"},
	{name: "Excel without a header", text: semicolons(threeRows), want: threePoints},
	{name: "Excel's separator line", text: "sep=;\n" + semicolons(threeRows), want: threePoints},
	{name: "grouped thousands", text: "a;b\n1.234,5;2\n3,25;1 000,5\n", want: "a b | 1234.5 2; 3.25 1000.5"},
	{name: "UTF-16", text: must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("é\ty\r\n1.5\t-2\r\n")), want: "é y | 1.5 -2"},
	{name: "Windows-1252", text: "name,x\n\xe9,1.5\nb,2\n", want: "x | é: 1.5; b: 2", notice: "Windows-1252"},
	{name: "all quoted", text: "\"x\",\"y\"\n\"1,5\",\"-2\"\n\"0,25\",\"4\"\n", want: "x y | 1.5 -2; 0.25 4"},
	{name: "decimal commas between blanks", text: "1,5 -2,5\n0,25 4,5\n", want: "1.5 -2.5; 0.25 4.5"},
	{name: "spaces after commas", text: "x, y\n1.5, -2\n0.25 , 4\n", want: "x y | 1.5 -2; 0.25 4"},
	{name: "aligned", text: "   1.5  \t -2\n  0.25     4  \n", want: "1.5 -2; 0.25 4"},
	{name: "trailing separators", text: "x,y,\n1.5,-2,\n\n0.25,4,\n\n", want: "x y | 1.5 -2; 0.25 4"},
	{name: "leading separators", text: ",1.5,-2\n,0.25,4\n", want: "1.5 -2; 0.25 4"},
	{name: "title", text: "Samples of 2024\n\nx,y\n" + threeRows, want: "x y | " + threePoints, notice: "skipped as a title"},
	{name: "title in a spreadsheet", text: "Samples,\n,\n" + threeRows, want: threePoints},
	{name: "title between blanks", text: "Made on 3 May\n1.5 -2\n0.25 4\n", want: "1.5 -2; 0.25 4", notice: "skipped as a title"},
	{name: "skipped rows", text: "1,2\n" + threeRows, s: PointSettings{SkipRows: 1}, want: threePoints},
	{name: "gzip", text: gzipped(threeRows), want: threePoints},
	{name: "zip", text: zipped("readme.txt", "hello", "data.csv", threeRows), want: threePoints},

	{name: "pandas", text: ",x,y\n0,1.5,-2.0\n1,0.25,4.0\n", want: "x y | 0: 1.5 -2; 1: 0.25 4"},
	{name: "pandas, saved twice", text: ",Unnamed: 0,x\n0,4,1.5\n1,9,0.25\n", want: "x | 0: 1.5; 1: 0.25", notice: `("Unnamed: 0") is left out`},
	{name: "pandas with ids", text: ",id,x,y\n0,a,1.5,-2\n1,b,0.25,4\n2,c,7,8.125\n", want: "x y | " + namedPoints},
	{name: "pandas without names", text: ",0,1\n0,1,2\n1,3,4\n", want: "0 1 | 0: 1 2; 1: 3 4"},
	{name: "pandas without names or index", text: "0,1\n1.5,-2.0\n0.25,4.0\n", want: "0 1 | 1.5 -2; 0.25 4", notice: "taken as the header"},
	{name: "pandas with integers", text: "0,1,2,3\n5,0,0,1\n7,7,2,1\n", want: "0 1 2 3 | 5 0 0 1; 7 7 2 1"},
	{name: "pandas with a class", text: "0,1,label\n1.5,-2.0,0\n0.25,4.0,1\n", want: "0 1 | 1.5 -2; 0.25 4", notice: `("label") is left out`},
	{name: "pandas, concatenated", text: ",x\n0,1.5\n1,2.5\n0,3.5\n", want: "x | 1.5; 2.5; 3.5", notice: "numbered from 0"},
	{name: "header or point", text: "0,1\n3,4\n5,6\n", err: "say which with HeaderNo or HeaderYes"},
	{name: "point, as told", text: "0,1\n3,4\n", s: PointSettings{Header: HeaderNo}, want: "0 1; 3 4"},
	{name: "header, as told", text: "0,1\n3,4\n", s: PointSettings{Header: HeaderYes}, want: "0 1 | 3 4"},
	{name: "counting rows", text: "1,2,3,4\n5,6,7,8\n", want: "1 2 3 4; 5 6 7 8"},
	{name: "years", text: "country,2001,2002,2003,2004\nPeru,5,1,2,2\nChad,1,1,4,0\n", want: "2001 2002 2003 2004 | Peru: 5 1 2 2; Chad: 1 1 4 0"},
	{name: "wavelengths", text: "id,400.5,413,450\n7,0.5,0.25,1\n9,2,1,1\n", want: "400.5 413 450 | 7: 0.5 0.25 1; 9: 2 1 1"},
	{name: "a year to ignore", text: "id,2001,2002\n7,0.5,0.25\n9,2,1\n", s: PointSettings{IgnoreColumns: []string{"2001"}}, want: "2002 | 7: 0.25; 9: 1"},

	{name: "R's write.csv", text: "\"\",\"x\",\"y\"\n\"a\",1.5,-2\n\"b\",0.25,4\n\"c\",7,8.125\n", want: "x y | " + namedPoints},
	{name: "R's write.table", text: "\"x\" \"y\"\n\"1\" 1.5 -2\n\"2\" 0.25 4\n", want: "x y | 1: 1.5 -2; 2: 0.25 4"},
	{name: "R's row names with spaces", text: "\"mpg\" \"cyl\"\n\"Mazda RX4\" 21 6\n\"Fiat 128\" 32.4 4\n", want: "mpg cyl | Mazda RX4: 21 6; Fiat 128: 32.4 4"},
	{name: "savetxt", text: "# made today\n# x y\n1.500000000000000000e+00 -2.000000000000000000e+00\n", want: "x y | 1.5 -2"},
	{name: "savetxt with ids", text: "# id,x\n7.000000000000000000e+00,1.5e+00\n1.200000000000000000e+01,2.5e+00\n", want: "x | 7: 1.5; 12: 2.5"},
	{name: "word2vec", text: "3 2\na 1.5 -2 \nb 0.25 4 \nc 7 8.125 \n", want: namedPoints},
	{name: "node2vec", text: "3 2\n34 1.5 -2\n7 0.25 4\n", want: "34: 1.5 -2; 7: 0.25 4", notice: "declares 3 points, and the file has 2"},
	{name: "GloVe", text: "the 1 2\n, 3 4\nof 5 6\nto 7 8\n\" 9 1\n# 2 3\n%s 4 5\n# a remark\n2 6 7\n", want: "the: 1 2; ,: 3 4; of: 5 6; to: 7 8; \": 9 1; #: 2 3; %s: 4 5; 2: 6 7"},
	{name: "comments", text: "1,2.5\n#3,4\n% more\n5,6\n", want: "1 2.5; 5 6"},
	{name: "lists", text: "id,text,year,embedding\na,\"two\nlines\",1999,\"[1.5, -2]\"\nb,x,1999,\"[0.25, 4.]\"\nc,y,1999,[7 8.125]\n", want: namedPoints, notice: `("text") and column 3 ("year") are left out`},
	{name: "lists beside their text", text: ",text,v\n5,a cat,\"[1, 2]\"\n9,a dog,\"[3, 4]\"\n", want: "5: 1 2; 9: 3 4"},

	{name: "names", text: "a,1.5,-2\nb,0.25,4\nc,7,8.125\n", want: namedPoints},
	{name: "ids last", text: "x,y,sampleId\n1.5,-2,30\n0.25,4,10\n", want: "x y | 30: 1.5 -2; 10: 0.25 4"},
	{name: "codes", text: "007,1.5\n120,2\n", want: "007: 1.5; 120: 2"},
	{name: "running index", text: "1,9\n2,7\n3,7\n4,1\n5,0\n", want: "1: 9; 2: 7; 3: 7; 4: 1; 5: 0", notice: "IDColumn none"},
	{name: "no ids, as told", text: "1,9\n2,7\n3,7\n4,1\n5,0\n", s: PointSettings{IDColumn: "none"}, want: "1 9; 2 7; 3 7; 4 1; 5 0"},
	{name: "running coordinate", text: "x,y\n1,9\n2,7\n3,7\n4,1\n5,0\n", want: "x y | 1 9; 2 7; 3 7; 4 1; 5 0"},
	{name: "names that only sound like ids", text: "acid,key,index\n3,1,0.5\n5,1,0.25\n", want: "acid key index | 3 1 0.5; 5 1 0.25"},
	{name: "chosen columns", text: "x,Code,kind,y\n1.5,a,u,-2\n0.25,b,u,4\n7,c,v,8.125\n", s: PointSettings{IDColumn: "code", IgnoreColumns: []string{"3"}}, want: "x y | " + namedPoints},
	{name: "a class without a name", text: strings.Repeat("1.5,2.5,1\n", 4), want: strings.Repeat("; 1.5 2.5 1", 4)[2:], notice: "may be classes (IgnoreColumns 3"},
	{name: "columns by name", text: "kind,y,id,x\nu,-2,a,1.5\nu,4,b,0.25\nv,8.125,c,7\n", s: PointSettings{Columns: []string{"x", "y"}}, want: "x y | " + namedPoints},
	{name: "columns without names", text: "V1,V2\n" + threeRows, s: PointSettings{Columns: []string{"x", "y"}}, want: "V1 V2 | " + threePoints},
	{name: "large offsets", text: "1700000000.001,4500000.25\n1700000000.002,4500000.26\n", want: "1.700000000001e+09 4.50000025e+06; 1.700000000002e+09 4.50000026e+06"},

	{name: "empty", text: "", err: "no points"},
	{name: "only a header", text: "x,y\n", err: "no points"},
	{name: "text", text: "x,species\n1.5,oak\n2,oak\n", err: `column 2 ("species") holds no numbers, but values such as "oak"; use IgnoreColumns species`},
	{name: "classes first", text: "A,1,2\nB,3,4\nA,5,7\nA,1,1\n", err: "use IgnoreColumns 1"},
	{name: "only text", text: "a,b\nc,d\ne,f\n", err: "no column of numbers"},
	{name: "empty cell", text: "x,y\n1,2\n,4\n", err: `line 3: column 1 ("x") has no value (an empty cell)`},
	{name: "empty last cell", text: "x,y\n1,2\n3,\n5,6\n", err: `line 3: the row ends before column 2 ("y")`},
	{name: "empty first cell", text: ",2.5,3\n1.5,1,7\n", err: "line 1: column 1 has no value"},
	{name: "NA", text: "NA,NA\n1,2\n", err: "line 1: column 1 has no value (NA)"},
	{name: "NaN", text: "1 2\n3 nan\n", err: "line 2: column 2 has no value (nan)"},
	{name: "spreadsheet's error", text: "1,2\n#N/A,4\n5,6\n", err: "line 2: column 1 has no value (#N/A)"},
	{name: "infinite", text: "1,2\n3,-inf\n", err: "line 2: column 2 is infinite"},
	{name: "overflow", text: "1,2\n3,1e999\n", err: "line 2: column 2 is infinite"},
	{name: "huge", text: "1,2\n3,1e305\n", err: "line 2: column 2 is 1e+305, beyond"},
	{name: "word", text: "1,2\n3,4x\n5,6\n", err: `line 2: column 2 holds "4x", which is no number`},
	{name: "word in the first row", text: "1,x\n3,4\n5,6\n", err: `line 1: column 2 holds "x"`},
	{name: "mixed marks", text: "1.5\t2\n3,5\t4\n", err: `line 2: column 1 holds "3,5", which does not have the decimal mark`},
	{name: "doubtful mark", text: "1.234;2\n3;4\n", err: "line 1: column 1: \"1.234\" may be a fraction"},
	{name: "long row", text: "1,2\n3,4,5\n6,7\n8,9\n", err: "line 2: the row has 3 columns, and the other rows have 2"},
	{name: "short row", text: "1 2 3\n4 5\n6 7 8\n", err: "line 2: the row has 2 columns"},
	{name: "short first row", text: "4 5\n1 2 3\n6 7 8\n", err: "line 1: the row has 2 columns"},
	{name: "unquoted decimal commas", text: "x,y\n1,5,2,5\n3,5,4,5\n", err: "line 2: the row has 4 columns, and the header has 2"},
	{name: "row without values", text: "1,2\n,\n3,4\n", err: "line 2: a row has no values"},
	{name: "empty column", text: "1,,2\n3,,4\n", err: "line 1: column 2 has no value"},
	{name: "total", text: "name,x\na,1\nb,2\nTotal,3\n", err: `"Total", looks like a total; remove it, or use IDColumn name`},
	{name: "gap in one column", text: "1.5\n\n3\n", err: "line 2: a row has no values"},
	{name: "open quote", text: threeRows + threeRows + "\"1,2\n", err: "line 7: a quote opens"},
	{name: "zero", text: "1,2\n0,-0.0\n", s: PointSettings{Metric: knn.Cosine}, err: "line 2: every value is zero"},
	{name: "repeated id", text: "k,x\na,1\nb,2\na,3\n", s: PointSettings{IDColumn: "k"}, err: `line 4: the id "a" in column 1 ("k") is also that of point 1`},
	{name: "missing id", text: "x,k\n1,a\n2,\n", s: PointSettings{IDColumn: "k"}, err: "line 3: point 2 has no id"},
	{name: "unknown column", text: "x,y\n1,2\n", s: PointSettings{IgnoreColumns: []string{"z"}}, err: `IgnoreColumns "z": no such column among "x", "y"`},
	{name: "id and ignored", text: "x,y\n1,2\n", s: PointSettings{IDColumn: "x", IgnoreColumns: []string{"1"}}, err: "both name column 1"},
	{name: "all ignored", text: "x\n1\n", s: PointSettings{IgnoreColumns: []string{"x"}}, err: "no column of numbers"},
	{name: "missing column", text: "x,z\n1,2\n", s: PointSettings{Columns: []string{"x", "y"}}, err: `need a column "y"`},
	{name: "ragged lists", text: "id\tv\na\t[1, 2]\nb\t[3]\n", err: `line 3: the list in column 2 ("v") has 1 values, and the first has 2`},
	{name: "shortened list", text: "id,v\na,[1. 2. ... 3.]\n", err: "shortened"},
	{name: "JSON", text: `{"id": 1, "embedding": [1, 2]}`, err: "JSON is not supported"},
	{name: "HDF5", text: "\x89HDF\r\n", err: "numpy.save"},
	{name: "memory", text: threeRows, s: PointSettings{MaxMemory: 10}, err: "reading the points needs at least"},
}

func TestPointTables(t *testing.T) { checkPointExamples(t, pointTables) }

// manyPoints returns the rows of a table of many chunks, and its values as strconv reads them.
// The first thousands are small integers, which a float32 holds.
func manyPoints() (rows []string, values []float64) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 12000 {
		row := fmt.Sprintf("p%d,remark", i)
		if i%1500 == 1499 {
			row = fmt.Sprintf("\"p%d\",\"a\n1,2,3,4,5\n%s\"", i, strings.Repeat("more, ", 20000))
		}
		for range 3 {
			text := strconv.Itoa(random.IntN(100))
			if i > 5000 {
				text = strconv.FormatFloat(random.NormFloat64()*math.Pow10(random.IntN(60)-30), "efgE"[random.IntN(4)], random.IntN(22)-1, 64)
			}
			row, values = row+","+text, append(values, must(strconv.ParseFloat(text, 64)))
		}
		rows = append(rows, row)
	}
	return rows, values
}

func TestPointsAreExactAtAnyThreadCount(t *testing.T) {
	rows, want := manyPoints()
	for _, threads := range []int{1, 3} {
		got, err := readPoints(t, strings.Join(rows, "\n"), PointSettings{Threads: threads, IgnoreColumns: []string{"2"}})
		if err != nil || got.Points.Len() != len(rows) {
			t.Fatal(got, err)
		}
		for i, id := range got.IDs.Strings() {
			if row := got.Points.Row(nil, i); id != fmt.Sprint("p", i) || !slices.Equal(row, want[3*i:][:3]) {
				t.Fatalf("%d threads: read %.80q as %s, %v", threads, rows[i], id, row)
			}
		}
	}
}

func TestFirstFaultAmongManyPoints(t *testing.T) {
	rows, _ := manyPoints()
	rows[11000] = "last,x,1,2,?"
	for fault, want := range map[string]string{"p7,x,1,2,3": `the id "p7"`, "q,x,1,2,z": `column 5 holds "z"`} {
		rows[8000] = fault
		_, err := readPoints(t, strings.Join(rows, "\n"), PointSettings{Threads: 3, IDColumn: "1", IgnoreColumns: []string{"2"}})
		wantError(t, err, fmt.Sprintf("line %d: %s", strings.Count(strings.Join(rows[:8001], "\n"), "\n")+1, want))
	}
}

// A coordinate of a wide grid counts the rows for as far as the sample goes.
func TestGridIsNoIndex(t *testing.T) {
	var grid strings.Builder
	for i := range 2400 {
		fmt.Fprintln(&grid, i%1200, i/1200)
	}
	_, err := readPoints(t, grid.String(), PointSettings{})
	wantError(t, err, `line 1201: the id "0" in column 1 is also that of point 1; use IDColumn none`)
}

func TestPointsProgressAndCancel(t *testing.T) {
	for _, content := range []string{strings.Repeat(threeRows, 30000), npyOf("<f8", "30000, 5", false, make([]float64, 150000))} {
		path := tempFile(t, "points", content)
		var last [2]int64
		must(ReadPoints(t.Context(), path, &PointSettings{Progress: func(done, total int64) { last = [2]int64{done, total} }}))
		if size := int64(len(content)); last != [2]int64{size, size} {
			t.Errorf("progress ended at %v of %d bytes", last, size)
		}
		ctx, cancel := context.WithCancel(t.Context())
		_, err := ReadPoints(ctx, path, &PointSettings{Progress: func(done, total int64) {
			if 2*done > total {
				cancel()
			}
		}})
		if cancel(); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v after cancelling", err)
		}
	}
}

func TestPointsGivenAsAGraph(t *testing.T) {
	for _, content := range []string{"0.5,1.5,-2.5\n1.25,2.5,3.5\n", npyOf("<f4", "1, 1", false, []float32{1})} {
		_, err := readString(t, "", content, nil)
		wantError(t, err, "if the rows are points, use ReadPoints")
	}
	for _, content := range []string{"0.5,1.5\n1.25,2.5\n", ",x,y,z\na,0.5,1.5,1\nb,1.25,2.5,1\nc,1.5,2.5,1\nd,1.5,0.5,1\n"} {
		var notices string
		must(readString(t, "", content, &Settings{Notice: func(text string) { notices += text }}))
		if !strings.Contains(notices, "ReadPoints") {
			t.Errorf("%q gave only %q", content, notices)
		}
	}
	if _, err := readString(t, "", "1,2,0.5\n2,3,-1.5\n", nil); err == nil || strings.Contains(err.Error(), "ReadPoints") {
		t.Errorf("faulty edges gave %v", err)
	}
}

// FuzzPoints holds that any file gives an error or points, and the same points once they
// are saved plainly.
func FuzzPoints(f *testing.F) {
	for i, e := range slices.Concat(pointTables, pointArrays) {
		f.Add(e.text, uint8(i%2*i))
	}
	f.Fuzz(func(t *testing.T, text string, flags uint8) {
		s := PointSettings{MaxDecompressed: 1 << 16, Threads: 1, Header: Header(flags & 3 % 3), Metric: knn.Metric(flags >> 2 & 1)}
		s.IDColumn = []string{"", "", "none", "2"}[flags>>3&3]
		s.IgnoreColumns = [][]string{nil, {"1"}}[flags>>5&1]
		s.Columns = [][]string{nil, {"y", "x"}}[flags>>6&1]
		s.Decimal = []string{"", "comma"}[flags>>7]
		var got *PointTable
		var err error
		frugally(t, len(text)+maxLayers*maxWindow/4096, func() { got, err = readPoints(t, text, s) })
		if err != nil {
			return
		}
		if n := len(got.IDs.Ints()) + len(got.IDs.Strings()); n != 0 && n != got.Points.Len() || got.Columns != nil && len(got.Columns) != got.Points.Dims() {
			t.Fatalf("%d ids and %d names for %d points in %d dimensions", n, len(got.Columns), got.Points.Len(), got.Points.Dims())
		}
		plain := pointText(&PointTable{Points: got.Points})
		again, err := readPoints(t, strings.ReplaceAll(plain, "; ", "\n"), PointSettings{Header: HeaderNo, IDColumn: "none", Decimal: "point"})
		if err != nil || pointText(again) != plain {
			t.Fatalf("%q did not come back: %v", plain, err)
		}
	})
}
