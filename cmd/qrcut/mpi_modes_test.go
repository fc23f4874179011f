//go:build mpi

package main

import (
	"fmt"
	"strings"
	"testing"
)

// Package cluster holds each mode to one process on harder graphs. Here the ranks are real.
func TestRanksRunEveryMode(t *testing.T) {
	inFolder(t, nil)
	qrcut(t, "generate -n 3000 -k 5 --degree 14 --shuffle -o g.qrg")
	qrcut(t, "cluster g.qrg -k 5 --seed 1 --model old.qrm")
	for i, flags := range []string{"", "--resolution 0.9", "-k auto --max-k 20", "-k 5 --autotune", "-k 5 --refine", "--warm-start old.qrm"} {
		ranks, line := 2+i%3, "cluster g.qrg "+flags+" -o %[1]s.tsv --clusters-table %[1]s.csv --model %[1]s.qrm --plot %[1]s.svg"
		want := reportOf(t, fmt.Sprintf(line, "one"))
		if o := startJob(t, ranks, fmt.Sprintf(line, "many")+" --report many.json").wait(); o.status != 0 {
			t.Fatalf("%q on %d ranks: %+v", flags, ranks, o)
		}
		parse(t, readFile(t, "many.json")).near(t, "modularity", 1e-12, want.number("modularity"))
		for _, kind := range []string{".tsv", ".csv"} {
			if readFile(t, "many"+kind) != readFile(t, "one"+kind) {
				t.Errorf("%q: the %s of %d ranks is not that of one process", flags, kind, ranks)
			}
		}
		if got := qrcut(t, "predict many.qrm g.qrg --all").stdout; got != readFile(t, "one.tsv") {
			t.Errorf("%q: the model of %d ranks gives other labels", flags, ranks)
		}
		if !strings.Contains(readFile(t, "many.svg"), "3,000 nodes") {
			t.Errorf("%q: the sheet of %d ranks is not of the whole graph", flags, ranks)
		}
	}
}

func TestRanksNameTheNodesOfAModelAndATable(t *testing.T) {
	inFolder(t, files{"g.txt": "ann bo 1\nann cy 2\nbo cy 3\ncy di 0.5\ndi ed 1\ndi flo 1.5\ned flo 2\n"})
	want := qrcut(t, "cluster g.txt --model one.qrm --clusters-table - -o l.tsv")
	if got := startJob(t, 4, "cluster g.txt --warm-start one.qrm --model many.qrm --clusters-table - -o l.tsv").wait(); got.status != 0 || got.stdout != want.stdout {
		t.Fatalf("got %+v, want %+v", got, want)
	}
	if readFile(t, "many.qrm") != readFile(t, "one.qrm") {
		t.Error("the models differ")
	}
}
