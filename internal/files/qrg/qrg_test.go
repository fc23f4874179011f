package qrg

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// sample returns rows of unequal length whose sections each span several blocks,
// and their file.
func sample() (*Graph, []byte) {
	const n = 70_000
	g := &Graph{Offsets: []int64{0}}
	for i := range n {
		for c := range i * 7 / n {
			g.Columns, g.Weights = append(g.Columns, int32(i/2+c)), append(g.Weights, float64(i+c))
		}
		g.Offsets, g.Names = append(g.Offsets, int64(len(g.Columns))), append(g.Names, fmt.Sprint("n", i))
	}
	var b bytes.Buffer
	must(0, Write(&b, g))
	return g, b.Bytes()
}

type countingReader struct {
	io.ReaderAt
	bytes atomic.Int64
}

func (c *countingReader) ReadAt(p []byte, at int64) (int, error) {
	c.bytes.Add(int64(len(p)))
	return c.ReaderAt.ReadAt(p, at)
}

func TestRowRanges(t *testing.T) {
	g, data := sample()
	src := &countingReader{ReaderAt: bytes.NewReader(data)}
	f := must(Open(src, int64(len(data))))
	const edge = blockSize / 8
	ranges := [][2]int{{0, 0}, {0, f.Nodes}, {f.Nodes, f.Nodes}, {edge - 1, edge}, {edge, 2 * edge}}
	rng := rand.New(rand.NewPCG(1, 0))
	for range 10 {
		lo := rng.IntN(f.Nodes)
		ranges = append(ranges, [2]int{lo, lo + rng.IntN(f.Nodes-lo)})
	}
	for _, r := range ranges {
		lo, hi := r[0], r[1]
		part, first, last := must(f.Rows(t.Context(), lo, hi)), g.Offsets[lo], g.Offsets[hi]
		if !slices.EqualFunc(part.Offsets, g.Offsets[lo:hi+1], func(a, b int64) bool { return a == b-first }) ||
			!slices.Equal(part.Columns, g.Columns[first:last]) || !slices.Equal(part.Weights, g.Weights[first:last]) ||
			!slices.Equal(must(f.IDs(t.Context(), lo, hi)).Names, g.Names[lo:hi]) {
			t.Errorf("rows %d to %d differ", lo, hi)
		}
	}
	src.bytes.Store(0)
	if must(f.Rows(t.Context(), 50_000, 50_001)); src.bytes.Load() > 3*(blockSize+sumSize) {
		t.Errorf("one row took %d bytes of %d", src.bytes.Load(), len(data))
	}
	if _, err := f.Rows(t.Context(), 1, f.Nodes+1); err == nil {
		t.Error("rows past the end were read")
	}
	for part := range 4 {
		row, want := must(f.Boundary(t.Context(), part, 3)), (f.Entries+RowEntries*int64(f.Nodes))*int64(part)/3
		if at := g.Offsets[row] + RowEntries*int64(row); at < want || at > want+7+RowEntries {
			t.Errorf("share %d starts after the work %d, want %d", part, at, want)
		}
	}
}

func TestBlocksCannotChangePlaces(t *testing.T) {
	_, data := sample()
	f := must(Open(bytes.NewReader(data), int64(len(data))))
	const stored = blockSize + sumSize
	weights := data[f.start(weightsSection):]
	copy(weights[:stored], weights[stored:])
	if _, err := f.All(t.Context()); err == nil || !strings.Contains(err.Error(), "weights") {
		t.Errorf("got error %v", err)
	}
	if _, err := f.Rows(t.Context(), f.Nodes-10, f.Nodes); err != nil {
		t.Errorf("rows in sound blocks: %v", err)
	}
}
