package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// rings writes points on two circles around one centre, which no straight line parts. Every
// third is on the outer one, and the last repeats the first. It returns their labels.
func rings(t *testing.T) string {
	random := rand.New(rand.NewPCG(1, 1))
	f, labels := files{"rings.csv": "id,x,y,ring\n"}, ""
	var first string
	for i := range 301 {
		ring := min(i%3, 1) ^ 1
		y, x := math.Sincos(2 * math.Pi * float64(i) / 300)
		radius := 1 + 2*float64(ring) + 0.02*random.NormFloat64()
		place := fmt.Sprintf("%.5f,%.5f", radius*x, radius*y)
		switch i {
		case 0:
			first = place
		case 300:
			place = first
		}
		f["rings.csv"] += fmt.Sprintf("p%d,%s,%s\n", i, place, []string{"inner", "outer"}[ring])
		f["bare.csv"] += place + "\n"
		f["rings.truth"] += fmt.Sprintln(ring + 1)
		labels += fmt.Sprint(ring)
	}
	inFolder(t, f)
	return labels
}

func TestClusterPoints(t *testing.T) {
	want := rings(t)
	o := qrcut(t, "cluster --points rings.csv --ignore-columns ring -k 2 --neighbors 6 --report r.json --plot p.svg --embedding e.tsv --strength s.tsv --membership m.tsv --clusters-table c.tsv")
	if got := labelString(o.stdout); got != want {
		t.Errorf("the labels are %s, want %s", got, want)
	}
	wantText(t, o.stderr, "301 in 2 dimensions, 300 of them distinct", "6 by euclidean distance; exact", `ids in column 1 ("id")`, "search ")
	report := parse(t, readFile(t, "r.json"))
	report.want(t, "nodes=301", "sizes=[200 101]", "points.count=301", "points.dimensions=2", "points.distinct=300", "points.neighbors=6",
		"points.metric=euclidean", "points.standardize=false", "points.exact=true", "points.recall=1")
	if !(report.number("seconds.search") >= 0) {
		t.Error("the report lacks the time of the search")
	}
	for _, text := range []string{o.stdout, readFile(t, "e.tsv"), readFile(t, "s.tsv"), readFile(t, "m.tsv")} {
		if _, rows := table(text); len(rows) != 301 || rows[10][0] != "p10" || rows[300][0] != "p300" {
			t.Errorf("not a row for each point, in order: %.80q", text)
		}
	}
	wantText(t, readFile(t, "c.tsv"), "\n0\t200\t", "\tp")
	wantText(t, readFile(t, "p.svg"), "rings.csv", "301 points")
}

func TestPointsWithoutK(t *testing.T) {
	var text strings.Builder
	random := rand.New(rand.NewPCG(2, 2))
	for i := range 150 {
		fmt.Fprintln(&text, 30*float64(i%3)+random.NormFloat64(), random.NormFloat64(), random.NormFloat64(), random.NormFloat64())
	}
	inFolder(t, files{"blobs.txt": text.String()})
	for _, k := range []string{"", "-k auto"} {
		reportOf(t, "cluster --points blobs.txt "+k).want(t, "sizes=[50 50 50]")
	}
}

func TestPointsInAListColumn(t *testing.T) {
	o := qrcut(t, "cluster -k 2 --points", filepath.Join("..", "..", "sparse", "graphio", "parquet", "testdata", "23-points.parquet"))
	if labelString(o.stdout) != "00001111" || !strings.Contains(o.stdout, "\np4\t1\n") {
		t.Errorf("got %s", o.stdout)
	}
}

// The clusters lie apart in the narrow column, and the wide one is noise.
func TestStandardize(t *testing.T) {
	text, random := "grams,metres\n", rand.New(rand.NewPCG(3, 3))
	for i := range 200 {
		text += fmt.Sprintf("%.1f,%.4f\n", 1e5*random.Float64(), float64(i%2)+0.01*random.NormFloat64())
	}
	inFolder(t, files{"units.csv": text})
	wantText(t, qrcut(t, "cluster --points units.csv -k 2").stderr, `"grams"`, "--standardize")
	wantText(t, qrcut(t, "convert --points units.csv g.qrg").stderr, "--standardize")
	o := qrcut(t, "cluster --points units.csv -k 2 --standardize")
	if labelString(o.stdout) != strings.Repeat("01", 100) || strings.Contains(o.stderr, "warning") {
		t.Errorf("got %+v", o)
	}
}

func TestConvertAndScorePoints(t *testing.T) {
	rings(t)
	clustered := reportOf(t, "cluster --points bare.csv -k 2 -o labels.tsv")
	qrcut(t, "convert --points bare.csv g.qrg")
	for _, input := range []string{"g.qrg", "--points bare.csv"} {
		scored := reportOf(t, "score "+input+" labels.tsv --truth rings.truth")
		scored.want(t, "ari=1", "compared=301", "weighted=true", fmt.Sprint("edges=", clustered.at("edges")))
		scored.near(t, "modularity", 1e-12, clustered.number("modularity"))
	}
}

func TestPredictTakesZerosThatTheModelScales(t *testing.T) {
	inFolder(t, files{"p.csv": "x,y\n1,2\n2,1\n1.5,1\n1,1.2\n8,9\n9,8\n9,9.5\n8.5,9\n", "new.csv": "x,y\n0,0\n"})
	want := labelString(qrcut(t, "cluster --points p.csv -k 2 --metric cosine --standardize --model m").stdout)
	if got := labelString(qrcut(t, "predict m new.csv").stdout); got != want[:1] {
		t.Errorf("the origin got %s, beside %s", got, want)
	}
}

func TestPredictPoints(t *testing.T) {
	want := rings(t)
	qrcut(t, "cluster --points rings.csv --ignore-columns ring -k 2 --standardize --model m")
	must(t, os.WriteFile("new.csv", []byte("note,y,x,id\nsome text,0,3.1,a\nmore,0.9,0.1,b\n"), 0o666),
		os.WriteFile("other.csv", []byte("x,z\n1.5,2\n"), 0o666), os.WriteFile("wide.csv", []byte("1.5,2,3\n"), 0o666))
	if got := qrcut(t, "predict m --points new.csv").stdout; got != "node\tcluster\na\t1\nb\t0\n" {
		t.Errorf("got %q", got)
	}
	o := qrcut(t, "predict m bare.csv")
	if wantText(t, o.stderr, "matched in order", "301 placed"); labelString(o.stdout) != want {
		t.Errorf("the model's own points got %s", labelString(o.stdout))
	}
	wantRefusal(t, "predict m other.csv", 1, `other.csv: the points need a column "y"`)
	wantRefusal(t, "predict m wide.csv", 1, "have 3 dimensions, and those of the model 2")
	wantRefusal(t, "predict m new.csv --all", 2, "--all cannot be used with points")
	wantRefusal(t, "predict m new.csv new.csv", 2, "takes one file")
}

func TestLowRecallIsTold(t *testing.T) {
	var s summary
	c := &pointCounts{Count: 9, Dimensions: 2, Distinct: 9, Neighbors: 3, Metric: "cosine", Recall: 0.8996}
	s.addPoints(c)
	s.addEach("warning", c.warnings())
	wantText(t, s.format(nil), "approximate, with recall 0.900", "only 89% of the true neighbours")
	if c.Recall = 0.95; c.warnings() != nil {
		t.Errorf("a recall of 0.95 gave %q", c.warnings())
	}
}

func TestPointRefusals(t *testing.T) {
	inFolder(t, files{"p.csv": "x,y,kind\n1.5,2.5,a\n0,0,a\n3.5,-1.5,b\n", "g.txt": barbell})
	qrcut(t, "cluster g.txt -k 2 --model m")
	for _, c := range []struct {
		line    string
		status  int
		message string
	}{
		{"cluster g.txt --metric cosine --standardize", 2, "--metric and --standardize cannot be used with a graph"},
		{"convert g.txt g.qrg --neighbors 5", 2, "--neighbors cannot be used with a graph"},
		{"predict m g.txt --id-column 1", 2, "--id-column cannot be used with a graph"},
		{"cluster --points p.csv --unweighted --warm-start m", 2, "--warm-start and --unweighted cannot be used with points"},
		{"score --points p.csv l.tsv --format mtx", 2, "--format cannot be used with points"},
		{"cluster g.txt --points p.csv", 2, `"g.txt" is one too many`},
		{"convert --points p.csv", 2, "OUT is missing"},
		{"cluster --points p.csv --metric manhattan", 2, "need euclidean or cosine"},
		{"cluster --points p.csv --ignore-columns a,,b", 2, "need headers or numbers"},
		{"cluster --points p.csv -o p.csv", 2, "would overwrite the input"},
		{"score --points - -", 2, "only once"},
		{"cluster --points p.csv", 1, "use --ignore-columns kind"},
		{"cluster --points p.csv --ignore-columns kind --metric cosine", 1, "p.csv: line 3: every value is zero"},
		{"cluster --points p.csv --id-column kind", 1, "p.csv: line 3: the id \"a\""},
		{"predict m --points p.csv", 1, "the model was made of a graph"},
		{"cluster p.csv --weight-column y", 1, "if the rows are points, use --points"},
	} {
		wantRefusal(t, c.line, c.status, c.message)
	}
}
