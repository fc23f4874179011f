package main

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestBadUsage(t *testing.T) {
	before := files{"b.txt": barbell, "part1.txt": barbell, "part2.txt": barbell, "part3.txt": barbell}
	inFolder(t, before)
	const cluster = "cluster b.txt -k 2 "
	for line, message := range map[string]string{
		"":                                       "Commands:",
		"clutser b.txt":                          "cluster",
		"help nothing":                           `"nothing"`,
		"cluster -k 2":                           "GRAPH is missing",
		"cluster b.txt --tune --embedding e.tsv": "--tune and --embedding cannot be used without -k",
		"cluster b.txt -k 2 --resolution 2":      "applies only without -k",
		"cluster b.txt --resolution 0":           "--resolution",
		"cluster b.txt --clusters-table t.npy":   "not a format for this table",
		"cluster b.txt -k":                       "needs an argument",
		"cluster b.txt -k 0":                     `-k "0": need a whole number from 1, or auto`,
		"cluster b.txt -k -1":                    "need a whole number",
		"cluster b.txt -k 2.5":                   "need a whole number",
		"cluster - - -k 2":                       "only once",

		cluster + "--largest":                                   "did you mean --largest-component?",
		"b.txt -k 2":                                            "qrcut cluster b.txt",
		"cluster b.txt --k 2":                                   "did you mean -k?",
		"generate -n 2e9 -k 2e9":                                "need a whole number",
		cluster + "--kmeans pivots":                             "--kmeans-start pivots",
		cluster + "--report r.json.gz":                          "not compressed",
		cluster + "--tol 0":                                     "above 0 and below 1",
		cluster + "--tol NaN":                                   "above 0 and below 1",
		cluster + "--regularize Inf":                            "at least 0",
		cluster + "--threads -1":                                "from 0 to",
		cluster + "--seed -1":                                   "from 0",
		cluster + "--max-memory lots":                           "need a size",
		cluster + "--max-memory 1,5G":                           "need a size",
		cluster + "--method svd":                                "qr, randomized or kmeans++",
		cluster + "--format excel":                              "edgelist, mtx",
		cluster + "--encoding klingon":                          "unknown encoding",
		cluster + "--gamma 2":                                   "--gamma needs --method randomized",
		cluster + "--method kmeans++ --kmeans":                  "qrcut: --kmeans starts",
		cluster + "--method kmeans++ --rotation q":              "--rotation q",
		cluster + "--operator adjacency --regularize 1":         "qrcut: --regularize changes",
		cluster + "--unweighted --weight-column 3":              "exclude each other",
		cluster + "--report=":                                   "need the name of a file",
		cluster + "--report --quiet":                            "looks like a flag",
		cluster + "-o labels.xlsx":                              "not a format",
		cluster + "--plot sheet.pdf":                            ".png or .svg",
		cluster + "-o ./b.txt":                                  "(-o) would overwrite the input b.txt",
		cluster + "-o same --report ./same":                     "(-o) and --report would both be written to",
		cluster + "--report -":                                  "both be written to standard output",
		cluster + "-o l.tsv --embedding v.npy --strength v.npy": "--embedding and --strength",

		cluster + "--max-k 5":                           "--max-k needs -k auto",
		cluster + "--tune --regularize 1":               "qrcut: --tune chooses --regularize",
		cluster + "--model m.gz":                        "not compressed",
		cluster + "--warm-start part1.txt -o part1.txt": "would overwrite the input part1.txt",
		"predict b.txt":                                 "EDGES is missing",
		"score b.txt":                                   "LABELS is missing",
		"score b.txt l.txt --truth-separator 5":         "--truth-separator",
		"convert b.txt":                                 "OUT is missing",
		"convert b.txt b.txt":                           "would overwrite the input",
		"convert b.txt b.json":                          "cannot write a graph as .json",
		"convert part1.txt part2.txt part3.txt":         "looks like one more input",
		"generate g.tsv":                                "takes only flags",
		"generate -n 3 -k 4":                            "3 nodes cannot fill 4 blocks",
		"generate --sizes 3,4 -k 2":                     "exclude each other",
		"generate --alpha 9 --beta 1 --degree 3":        "exclude each other",
		"generate --p-in 0.5":                           "go together",
	} {
		wantRefusal(t, line, 2, message)
	}
	wantFolder(t, before)
}

func TestBadInput(t *testing.T) {
	bridge := func(w string) string { return strings.Replace(weighted(barbell, "1"), "2 3 1", "2 3 "+w, 1) }
	before := files{
		"b.txt": barbell, "empty.txt": "", "loops.txt": "1 1\n2 2\n", "labels.tsv": "old",
		"negative.txt": bridge("-5"), "nan.txt": bridge("NaN"), "inf.txt": bridge("Inf"),
		"short.mtx": "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n",
	}
	inFolder(t, before)
	for line, message := range map[string]string{
		"missing.txt -k 2":            "missing.txt: ",
		"empty.txt -k 2":              "empty.txt: ",
		"loops.txt -k 1":              "no edge between two nodes",
		"short.mtx -k 2":              "short.mtx: ",
		"negative.txt -k 2":           "negative.txt: line 4",
		"nan.txt -k 2":                "nan.txt: line 4",
		"inf.txt -k 2":                "inf.txt: line 4",
		"b.txt --warm-start b.txt":    "b.txt: this is not a qrcut model",
		"b.txt -k 7":                  "qrcut: k is 7; it must be from 1 to the number of nodes, 6",
		"b.txt -k 2 --max-memory 1kB": "the limit is 1 kB",

		// These name the output, and so come before the reading.
		"missing.txt -k 2 --report no/r.json": "cannot write no/r.json: there is no directory no",
		"missing.txt -k 2 --plot no/p.png":    "cannot write no/p.png",
		"missing.txt -k 2 --embedding .":      "it is a directory",
	} {
		wantRefusal(t, "cluster -o labels.tsv "+line, 1, message)
	}
	wantRefusal(t, "generate -n 2e9 --max-memory 1GB -o labels.tsv", 1, "needs 624 GB")
	wantFolder(t, before)
}

// The figure in a refusal is the one that info gives, and is enough.
func TestMemoryFigure(t *testing.T) {
	planted(t)
	least := int64(reportOf(t, "info g.tsv -k 30").number("memory.0.least"))
	const line = "cluster g.tsv -k 30 --tol 0.1 --max-memory"
	qrcut(t, line, fmt.Sprint(least))
	o := try(line, fmt.Sprint(least-1))
	if want := fmt.Sprintf("need %.3g kB", float64(least)/1000); o.status != 1 || !strings.Contains(o.stderr, want) {
		t.Errorf("got %+v, want %q", o, want)
	}
}

var flagPattern = regexp.MustCompile(`--[a-z]+(-[a-z]+)*`)

// allFlags returns those that any command's help lists.
func allFlags(t *testing.T) map[string]bool {
	t.Helper()
	flags := map[string]bool{}
	for _, cmd := range new(app).rootCommand().Commands() {
		cmd.Flags().VisitAll(func(f *pflag.Flag) { flags["--"+f.Name] = true })
	}
	return flags
}

// The command's own messages tell users which flag to try.
func TestCommandNamesOnlyRealFlags(t *testing.T) {
	flags := allFlags(t)
	flags["--help"], flags["--mpi"] = true, true // cobra's and srun's
	flags["--autotune"] = flags["--tune"]
	literals(t, ".", func(place, text string) {
		for _, flag := range flagPattern.FindAllString(text, -1) {
			if !flags[flag] {
				t.Errorf("%s names %s, which no command has", place, flag)
			}
		}
	})
}
