package share_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/comm/commtest"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/graphio"
	"github.com/qrcut/qrcut/sparse/graphio/parquet"
)

func check(t *testing.T, errs ...error) {
	t.Helper()
	for _, err := range errs {
		if err != nil {
			t.Fatal(err)
		}
	}
}

// pack compresses text as an extension asks.
func pack(t *testing.T, ext, text string) string {
	var b bytes.Buffer
	var z io.WriteCloser
	var err error
	switch ext {
	case ".gz":
		z, err = gzip.NewWriterLevel(&b, gzip.BestSpeed)
	case ".zst":
		z, err = zstd.NewWriter(&b, zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(1<<17))
	default:
		return text
	}
	check(t, err)
	_, err = io.WriteString(z, text)
	check(t, err, z.Close())
	return b.String()
}

// folder saves the parts beside what Spark leaves with them.
func folder(t *testing.T, parts map[string]string) (dir string, paths []string) {
	dir = t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, "_SUCCESS"), nil, 0o644))
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		paths = append(paths, filepath.Join(dir, name))
		check(t, os.WriteFile(filepath.Join(dir, name), []byte(parts[name]), 0o644), os.WriteFile(filepath.Join(dir, "."+name+".crc"), []byte{0, 1}, 0o644))
	}
	return dir, paths
}

type edge struct {
	Source, Target string
	Weight         float64
}

// randomEdges has repeats, whose weights add up to other bits in another order.
func randomEdges(rng *rand.Rand, count, nodes int) []edge {
	format := []string{"%d", "%d000000000", "n%d", "%03d", "a rather long name %d"}[rng.IntN(5)]
	edges := make([]edge, count)
	for i := range edges {
		edges[i] = edge{fmt.Sprintf(format, 1+rng.IntN(nodes)), fmt.Sprintf(format, 1+rng.IntN(nodes)), float64(1+rng.IntN(999)) / 100}
	}
	if rng.IntN(3) == 0 {
		edges[rng.IntN(count)].Target = "stray" // One part alone shows that the ids are names.
	}
	return edges
}

// cut returns parts of very unequal sizes, some of them empty.
func cut(rng *rand.Rand, edges []edge) (parts [][]edge) {
	for range rng.IntN(6) {
		n := len(edges) * rng.IntN(3) * rng.IntN(3) / 5
		parts, edges = append(parts, edges[:n]), edges[n:]
	}
	return append(parts, edges)
}

func text(edges []edge, end string) string {
	var b strings.Builder
	for _, e := range edges {
		fmt.Fprintf(&b, "%s,%s,%v%s", e.Source, e.Target, e.Weight, end)
	}
	return b.String()
}

// sameAsWhole checks the parts of a table, on any number of ranks, against one file of its rows.
func sameAsWhole(t *testing.T, s graphio.Settings, edges []edge, paths ...string) {
	t.Helper()
	want, err1 := graphio.Read(t.Context(), strings.NewReader("source,target,weight\n"+text(edges, "\n")), "", &s)
	got, err2 := sameAsOneProcess(t, s, paths...)
	check(t, err1, err2)
	if encode(t, "g.qrg", got) != encode(t, "g.qrg", want) {
		t.Error("the parts give another graph than the whole")
	}
}

func TestPartsOfText(t *testing.T) {
	for seed := range uint64(24) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 1))
			edges, parts := randomEdges(rng, 400, 30), map[string]string{}
			headers, end := rng.IntN(3), []string{"\n", "\r\n"}[rng.IntN(2)]
			for i, part := range cut(rng, edges) {
				content, ext := text(part, end), []string{"", ".gz", ".zst"}[rng.IntN(3)]
				if headers == 2 || headers == 1 && i == 0 {
					content = "source,target,weight" + end + content
				}
				parts[fmt.Sprintf("part-%05d-c000.csv%s", i, ext)] = pack(t, ext, content)
			}
			s := graphio.Settings{StringIDs: rng.IntN(4) == 0, Bipartite: rng.IntN(6) == 0, Threads: 1 + rng.IntN(2)}
			dir, paths := folder(t, parts)
			sameAsWhole(t, s, edges, dir)
			wantSame(t, s, paths...)
		})
	}
}

// asParquet returns a table of edges whose targets are numbers.
func asParquet(t *testing.T, edges []edge) string {
	var b strings.Builder
	w, err := parquet.NewRowWriter(&b, len(edges), []string{"target", "weight"})
	check(t, err)
	for _, e := range edges {
		target, err := strconv.ParseFloat(e.Target, 64)
		check(t, err, w.WriteRows(sparse.StringIDs([]string{e.Source}), mat.NewDense(1, 2, []float64{target, e.Weight})))
	}
	check(t, w.Close())
	return b.String()
}

func TestPartsOfParquet(t *testing.T) {
	for seed := range uint64(8) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 2))
			edges, parts := randomEdges(rng, 600, 30), map[string]string{}
			for i := range edges {
				edges[i].Target = fmt.Sprint(1 + rng.IntN(30))
				if seed == 0 {
					edges[i].Source += strings.Repeat("x", 8000) // so that a file has several groups of rows
				}
			}
			for i, part := range cut(rng, edges) {
				parts[fmt.Sprintf("data_%d.parquet", i)] = asParquet(t, part)
			}
			s := graphio.Settings{StringIDs: rng.IntN(4) == 0, SourceColumn: "1", TargetColumn: "2"}
			dir, paths := folder(t, parts)
			sameAsWhole(t, s, edges, dir)
			sameAsWhole(t, s, edges, paths...)
		})
	}
}

func TestParquetOfOtherWriters(t *testing.T) {
	ours, err1 := filepath.Glob("../../parquet/testdata/2*")
	duckDB, err2 := filepath.Glob("../../parquet/testdata/duckdb/*")
	if err1 != nil || err2 != nil || len(ours) == 0 || len(duckDB) == 0 {
		t.Fatal("no files")
	}
	for _, path := range append(ours, duckDB...) {
		t.Run(filepath.Base(path), func(t *testing.T) { wantSame(t, graphio.Settings{}, path) })
	}
}

// Only a large compressed file can be cut.
func TestOneCompressedFileIsShared(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	var b strings.Builder
	const rows = 40_000
	for range rows {
		fmt.Fprintf(&b, "%d %d %d\r\n", rng.IntN(100), rng.IntN(100), rng.Int64N(1e7)+1)
	}
	whole := b.String()
	for _, ext := range []string{".gz", ".zst"} {
		packed := pack(t, ext, whole)
		path := save(t, "g.txt"+ext, packed)
		_, err := sameAsOneProcess(t, graphio.Settings{}, path)
		check(t, err)
		// An edge with a weight counts as 68 bytes.
		all, _ := readOn(t, 4, graphio.Settings{MaxMemory: 68 * rows * 2 / 3}, path)
		check(t, all[0].err)

		for want, content := range map[string]string{"cut short": packed[:len(packed)-9], fmt.Sprint("line ", rows+1): pack(t, ext, whole+"7\n")} {
			if _, err := sameAsOneProcess(t, graphio.Settings{}, save(t, "g.txt"+ext, content)); !strings.Contains(fmt.Sprint(err), want) {
				t.Errorf("got %v, want an error with %q", err, want)
			}
		}
	}
}

func TestFoldersOfText(t *testing.T) {
	numbers, names := join(lines(300, plain, "%[1]d,%[2]d")), join(lines(300, plain, "n%[1]dx,n%[2]dy"))
	packed := pack(t, ".gz", numbers)
	for _, c := range []struct {
		parts map[string]string
		want  string // the error, or else an id that is no node
	}{
		{map[string]string{"p0": "user,friend\n" + names, "p1": "user,friend\n", "p2": "user,friend\n" + names}, "user"},
		{map[string]string{"p0": "user,friend\n", "p1": names}, "user"},
		{map[string]string{"p0": "", "p1": "# nothing\n", "p2": "from,to\n" + numbers, "p3": numbers + "\nTotal,600\n"}, "Total"},
		{map[string]string{"p0": numbers, "p1": numbers + "7\n", "p2": numbers}, ": p1: line 301: an edge needs a node"},
		{map[string]string{"p0.gz": packed, "p1.gz": packed[:len(packed)-5], "p2.gz": packed}, ": p1.gz: the gzip data is cut short"},
		{map[string]string{"p0": "from,to\n" + numbers, "p1": "to,from\n" + numbers}, `: p1: line 1: "to from" is a header that the first part does not have`},
		{map[string]string{"edges.txt": numbers, "labels.txt": numbers}, "edges.txt and labels.txt in it are not named like parts"},
		{map[string]string{"p0": numbers, "p0.gz": packed}, "p0 and p0.gz in it may be one part twice"},
		{map[string]string{"1.gml": "graph [ ]"}, ": 1.gml: only edge lists and Parquet tables"},
		{map[string]string{"p0": "", "p1": ""}, ": no edges"},
	} {
		dir, _ := folder(t, c.parts)
		g, err := sameAsOneProcess(t, graphio.Settings{}, dir)
		if wantsError := strings.Contains(c.want, " "); wantsError || err != nil {
			if !wantsError || !strings.Contains(fmt.Sprint(err), c.want) {
				t.Errorf("got the error %v, want %q", err, c.want)
			}
		} else if _, found := g.Lookup(c.want); found {
			t.Errorf("%s is a node", c.want)
		}
	}
}

func TestNoticesOfAFolder(t *testing.T) {
	dir, _ := folder(t, map[string]string{"p0.gz": "", "p1": "from,to\n1,2\n", "p2": "from,to\n2,3\nfrom,to\n3,4\n"})
	check(t, os.Mkdir(filepath.Join(dir, "day=3"), 0o777), os.WriteFile(filepath.Join(dir, "day=3", "p0"), nil, 0o644))
	all, _ := readOn(t, 2, graphio.Settings{}, dir)
	for _, want := range []string{"one edge list in 4 parts", "p0.gz has no bytes", "not read as columns", "p2: repeats of the header were skipped, the first on line 3"} {
		if !strings.Contains(fmt.Sprint(all[0].notices), want) {
			t.Errorf("heard %q, want %q", all[0].notices, want)
		}
	}
}

func TestRanksThatSeeDifferentFiles(t *testing.T) {
	paths := []string{save(t, "g.txt", "1 2\n2 3\n"), save(t, "g.txt", "1 2\n2 3\n3 4\n")}
	commtest.Run(2, func(c comm.Comm) {
		if _, err := graphio.ReadShare(t.Context(), c, paths[c.Rank():][:1], nil); !strings.Contains(fmt.Sprint(err), "different files") {
			t.Errorf("rank %d got %v", c.Rank(), err)
		}
	})
}

func TestWritingFailsOnAllRanks(t *testing.T) {
	path := save(t, "g.txt", join(lines(300, plain, bare)))
	closed, w := io.Pipe()
	check(t, closed.Close())
	commtest.Run(3, func(c comm.Comm) {
		own, _ := graphio.ReadShare(t.Context(), c, []string{path}, nil)
		for _, fault := range [][2]string{{"g.qrg", "closed pipe"}, {"g.tsv", "the format edgelist cannot be written"}} {
			if err := graphio.WriteShare(t.Context(), c, w, fault[0], own, nil); !strings.Contains(fmt.Sprint(err), fault[1]) {
				t.Errorf("rank %d got %v, want %q", c.Rank(), err, fault[1])
			}
		}
	})
}
