package share_test

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/comm/commtest"
	"github.com/qrcut/qrcut/internal/testgraph"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/graphio"
	"github.com/qrcut/qrcut/sparse/graphio/parquet"
)

func save(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func encode(t *testing.T, name string, g *sparse.Graph) string {
	t.Helper()
	var b bytes.Buffer
	if err := graphio.Write(t.Context(), &b, name, g, nil); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

// An outcome is what one rank read.
type outcome struct {
	*graphio.Share
	notices []string
	err     error
}

// readOn also returns the binary graph that the ranks write of what they have read.
func readOn(t *testing.T, ranks int, s graphio.Settings, paths ...string) (all []outcome, binary string) {
	all, s.Decoder = make([]outcome, ranks), parquet.Decoder()
	var file strings.Builder
	commtest.Run(ranks, func(c comm.Comm) {
		o := &all[c.Rank()]
		own := s
		own.Notice = func(text string) { o.notices = append(o.notices, text) }
		o.Share, o.err = graphio.ReadShare(t.Context(), c, paths, &own)
		if o.err == nil {
			o.err = graphio.WriteShare(t.Context(), c, &file, "g.qrg", o.Share, nil)
		}
	})
	return all, file.String()
}

// sameAsOneProcess checks the graph and the notices, or the error, against those of
// graphio.ReadFiles, and returns that one's result.
func sameAsOneProcess(t *testing.T, s graphio.Settings, paths ...string) (*sparse.Graph, error) {
	t.Helper()
	var notices []string
	s.Notice, s.Decoder = func(text string) { notices = append(notices, text) }, parquet.Decoder()
	g, want := graphio.ReadFiles(t.Context(), paths, &s)
	// Each rank costs as much as one process, so the tests take turns with the other sizes.
	sizes := []int{3, []int{1, 2, 4, 7}[crc32.ChecksumIEEE([]byte(t.Name()))%4]}
	if testing.Short() {
		sizes = sizes[:1]
	}
	for _, ranks := range sizes {
		all, binary := readOn(t, ranks, s, paths...)
		for rank, o := range all {
			if fmt.Sprint(o.err) != fmt.Sprint(want) {
				t.Fatalf("rank %d of %d got the error %v, want %v", rank, ranks, o.err, want)
			}
			if want == nil && !slices.Equal(o.notices, notices) {
				t.Errorf("rank %d of %d heard %q, want %q", rank, ranks, o.notices, notices)
			}
		}
		if want == nil && binary != encode(t, "g.qrg", g) {
			t.Fatalf("%d ranks have another graph than one process", ranks)
		}
	}
	return g, want
}

func wantSame(t *testing.T, s graphio.Settings, paths ...string) {
	t.Helper()
	_, _ = sameAsOneProcess(t, s, paths...) // An error that all agree on is a result too.
}

// lines returns random edges, with repeats, loops, zeros and both directions.
func lines(count int, id func(int) int64, format string) []string {
	rng := rand.New(rand.NewPCG(7, uint64(count)))
	all := make([]string, count)
	for e := range all {
		all[e] = fmt.Sprintf(format, id(rng.IntN(40)), id(rng.IntN(40)), float64(rng.IntN(30))/10)
	}
	return all
}

const (
	bare     = "%[1]d %[2]d"
	weighted = "%d\t%d\t%v"
)

func plain(i int) int64 { return int64(i) }

func join(lines ...[]string) string { return strings.Join(slices.Concat(lines...), "\n") + "\n" }

func TestEdgeLists(t *testing.T) {
	body, long := lines(600, plain, bare), lines(1500, plain, weighted)
	for name, text := range map[string]string{
		"plain":           join(body),
		"gaps":            join(lines(600, func(i int) int64 { return int64(100 + 31*i) }, bare)),
		"huge":            join(lines(600, func(i int) int64 { return 1<<62 + int64(i)<<40 }, bare)),
		"negative":        join(lines(600, func(i int) int64 { return int64(i-20) << 58 }, bare)),
		"weighted":        join(long),
		"CRLF":            "\ufeff# made up\r\n\r\n" + strings.Join(body, "\r\n"),
		"CR":              strings.Join(body, "\r"),
		"header":          join([]string{"A title", "weight,Target,Source"}, lines(600, plain, `%[3]v,"%[1]d",%[2]d`)),
		"joined":          join([]string{"source target"}, body, []string{"", "# more", "source target"}, body),
		"decimal comma":   strings.ReplaceAll(join(lines(600, plain, "%d;%d;%v")), ".", ","),
		"attributes":      join(lines(600, plain, "%d %d {'weight': %v}")),
		"size line":       join([]string{"40 600"}, body),
		"wrong size line": join([]string{"40 700"}, body),
		"tiny size line":  "3 2\n0 1\n1 2\n",
		"size, huge ids":  join([]string{"40 600"}, lines(600, func(i int) int64 { return int64(i+1) << 40 }, bare)),
		"one huge id":     join(body, []string{"3 5000000000"}),
		"ones, then more": join(lines(1500, plain, "%[1]d\t%[2]d\t1"), []string{"1\t2\t0.5"}),
		"one edge":        "5 9",
		"empty":           "# nothing\n",
		"bad first line":  join([]string{"3\t4\t-1"}, long),
		"bad last line":   join(long, []string{"7"}),
		"names":           join(lines(600, plain, "n%[1]d n%[2]d")),
		"names, header":   join([]string{"user friend"}, lines(600, plain, "n%[1]dx n%[2]dy")),
		"leading zeros":   join(lines(600, plain, "%03[1]d %[2]d")),
		"one late name":   join(lines(600, func(i int) int64 { return int64(i * i) }, bare), []string{"3 x", "4 1"}),
		"missing value":   join(body, []string{"3 NA"}, body),
		"float twin":      join(body, []string{"3 7.0"}),
		"near twins":      join(lines(600, plain, "n%[1]d n%[2]d"), []string{"N1 n2"}),
		"footer":          join(lines(600, plain, "%[1]d,%[2]d"), []string{"", "Total,600"}),
		"doubtful footer": join(lines(600, plain, "%[1]d,%[2]d"), []string{"x,y"}),
		"pandas header":   join([]string{"0,1"}, lines(600, func(i int) int64 { return int64(500 + i) }, "%[1]d,%[2]d")),
		"Windows-1252":    join(lines(600, plain, "caf\xe9%[1]d th\xe9%[2]d")),
		"KONECT":          join([]string{"% bip posweighted"}, lines(600, plain, "%d %d %v")),
		"lists":           join([]string{"id,friends", "77,"}, lines(300, plain, `%[1]d,"%[2]d;1;2"`), []string{"88,", "5,x", "99,"}),
		"UTF-16":          "\xff\xfe" + strings.Join(strings.Split(join(body), ""), "\x00") + "\x00",
		"points":          join(lines(600, plain, "0.%d5,1.%d5,%v")),
		"many nodes":      encode(t, "g.txt", testgraph.Random(50_000, 40_000, 1)),
		"lists, numbers":  join([]string{"id,friends", "77,"}, lines(300, plain, `%[1]d,"%[2]d;1;2"`), []string{"88,"}),
		"two bad lines":   join(long, []string{"", "1\t2\t-5"}, long, []string{"1\t2\tNaN"}),
	} {
		t.Run(name, func(t *testing.T) {
			_, err := sameAsOneProcess(t, graphio.Settings{}, save(t, "g.txt", text))
			refused := []string{"wrong size line", "empty", "bad first line", "bad last line", "two bad lines", "missing value", "float twin", "doubtful footer"}
			if (err != nil) != slices.Contains(refused, name) {
				t.Errorf("got the error %v", err)
			}
		})
	}

	path := save(t, "g.tsv", join(long))
	for _, s := range []graphio.Settings{
		{Symmetrize: sparse.SymmetrizeSum}, {Symmetrize: sparse.SymmetrizeMean, Threads: 3}, {Unweighted: true}, {SkipRows: 100},
		{Header: graphio.HeaderYes}, {SourceColumn: "2", TargetColumn: "1"}, {StringIDs: true}, {Bipartite: true}, {MaxNodes: 39},
	} {
		wantSame(t, s, path)
	}
	wantSame(t, graphio.Settings{}, path, save(t, "none.txt", ""), save(t, "more.txt", join(long[:9])), path)
	wantSame(t, graphio.Settings{}, path, save(t, "bare.txt", join(body)))
}

func TestPublishedEdgeLists(t *testing.T) {
	for _, name := range []string{"labelled/email-Eu-core.txt", "formats/moreno_oz.edges", "formats/foodweb-baydry.konect", "formats/out.soc-sign-bitcoinalpha"} {
		wantSame(t, graphio.Settings{}, testgraph.Data(t, name))
	}
}

func TestBinary(t *testing.T) {
	named, err := testgraph.BarbellAndLoner().WithIDs(sparse.StringIDs(strings.Fields("a b c d e f loner")))
	if err != nil {
		t.Fatal(err)
	}
	for _, g := range []*sparse.Graph{named, testgraph.Feeble(3), testgraph.Random(500, 2000, 1), testgraph.Path(2)} {
		data := encode(t, "g.qrg", g)
		wantSame(t, graphio.Settings{}, save(t, "g.qrg", data))
		wantSame(t, graphio.Settings{Unweighted: true}, save(t, "g.qrg", data))
		wantSame(t, graphio.Settings{}, save(t, "short.qrg", data[:len(data)-1]))
	}
}

func TestRangesAreBalanced(t *testing.T) {
	// The first tenth of the nodes has most of the entries.
	list := new(testgraph.List).Clique(0, 60)
	for i := 60; i < 600; i++ {
		list.Path(i-1, i)
	}
	g := list.Graph()
	const row = 32 // Each counts as so many entries.
	for _, name := range []string{"g.qrg", "g.txt"} {
		all, _ := readOn(t, 4, graphio.Settings{}, save(t, name, encode(t, name, g)))
		for rank, o := range all {
			if o.err != nil {
				t.Fatal(o.err)
			}
			if off := len(o.Columns) + row*(len(o.Offsets)-1) - (2*int(g.Edges())+row*g.Nodes())/4; max(off, -off) > 60+row {
				t.Errorf("%s: rank %d has %d of %d entries", name, rank, len(o.Columns), 2*g.Edges())
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	whole := join(lines(1200, plain, "%[1]d;%[2]d;1"))
	for _, c := range []struct {
		path string
		s    graphio.Settings
		want string
	}{
		{"-", graphio.Settings{}, "standard input cannot"},
		{filepath.Join(t.TempDir(), "missing"), graphio.Settings{}, "missing: "},
		{save(t, "g.mtx", encode(t, "g.mtx", testgraph.Barbell())), graphio.Settings{}, "the format mtx cannot"},
		{save(t, "g.qrg.gz", encode(t, "g.qrg.gz", testgraph.Barbell())), graphio.Settings{}, "the format qrg inside gzip cannot"},
		{save(t, "g.qrg", encode(t, "g.qrg", testgraph.Barbell())), graphio.Settings{Bipartite: true}, "Bipartite"},
		{save(t, "g.csv", "source,target\na,b\nb,\"c"+strings.Repeat("\nline", 100)+"\"\n"), graphio.Settings{}, "within its rank's share"},
		{save(t, "g.txt", whole+"1;2;0.5\n"+whole+whole+"1;2;0,5\n"), graphio.Settings{}, "Decimal"},
		{save(t, "g.txt", whole+"1;2;-1\n"), graphio.Settings{Spell: strings.ToUpper}, "(UNWEIGHTED ignores"}, // of the last rank alone
		{save(t, "g.txt", whole), graphio.Settings{MaxMemory: 1000}, "MaxMemory"},
	} {
		all, _ := readOn(t, 3, c.s, c.path)
		for rank, o := range all {
			if o.err == nil || !strings.Contains(o.err.Error(), c.want) {
				t.Errorf("rank %d got %v, want an error with %q", rank, o.err, c.want)
			}
		}
	}
}
