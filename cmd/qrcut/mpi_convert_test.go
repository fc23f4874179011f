//go:build mpi

package main

import (
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
)

// writeGzipParts saves the lines of an edge list in a folder, as Spark would.
func writeGzipParts(t *testing.T, dir, header string, lines []string, each int) {
	must(t, os.Mkdir(dir, 0o777), os.WriteFile(dir+"/_SUCCESS", nil, 0o666))
	for i, part := range slices.Collect(slices.Chunk(lines, each)) {
		f, err := os.Create(fmt.Sprintf("%s/part-%05d.csv.gz", dir, i))
		must(t, err)
		z := gzip.NewWriter(f)
		_, err = io.WriteString(z, header+strings.Join(part, ""))
		must(t, err, z.Close(), f.Close())
	}
}

func TestRanksOnAFolderOfParts(t *testing.T) {
	inFolder(t, nil)
	qrcut(t, "generate -n 3000 -k 4 --degree 16 --shuffle -o g.qrg")
	var lines []string
	for line := range strings.Lines(qrcut(t, "convert g.qrg - --to edgelist").stdout) {
		if ends := strings.Fields(line); len(ends) == 2 {
			lines = append(lines, fmt.Sprintf("user %s,user %s\n", ends[0], ends[1]))
		}
	}
	writeGzipParts(t, "parts", "source,target\n", lines, len(lines)/5)
	sameOnRanks(t, "cluster parts -k 4", []int{3})

	want := qrcut(t, "convert parts g.qrg")
	whole := readFile(t, "g.qrg")
	must(t, os.Remove("g.qrg"))
	if got := startJob(t, 4, "convert parts g.qrg").wait(); got != want || readFile(t, "g.qrg") != whole {
		t.Errorf("got %+v, want %+v and the same file", got, want)
	}

	must(t, os.Truncate("parts/part-00003.csv.gz", 2000))
	for line, message := range map[string]string{
		"convert parts g.qrg":                 "parts: part-00003.csv.gz: the gzip data is cut short",
		"convert --points parts g.qrg":        "--points cannot be used on several ranks",
		"convert parts g.tsv":                 "several ranks write only a binary graph",
		"convert parts g.qrg --ignore-labels": "--ignore-labels cannot be used on several ranks",
	} {
		o := startJob(t, 3, line, "--mca", "odls_base_sigkill_timeout", "0").wait()
		if o.status == 0 || strings.Count(o.stderr, "qrcut: ") != 1 || !strings.Contains(o.stderr, message) || readFile(t, "g.qrg") != whole {
			t.Errorf("%s: got %+v, want one message with %q, and the old file", line, o, message)
		}
	}
}
