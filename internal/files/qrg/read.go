package qrg

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sort"

	"github.com/qrcut/qrcut/internal/sys/mem"
	"github.com/qrcut/qrcut/internal/sys/par"
)

// File is an open binary graph. Its methods verify what they read, and may be
// called concurrently.
type File struct {
	Header
	// Threads bounds the goroutines of one call. Zero means GOMAXPROCS.
	Threads int

	r io.ReaderAt
}

// Open reads the header of a file of the given size. The header must account
// for that size exactly, so nothing is allocated on its word alone.
func Open(r io.ReaderAt, size int64) (*File, error) {
	b := make([]byte, min(size, headerSize))
	if n, err := r.ReadAt(b, 0); n < len(b) {
		return nil, err
	}
	h, err := decodeHeader(b)
	switch {
	case err != nil:
		return nil, err
	case size < h.Size():
		return nil, damaged("it is cut short, at %d of %d bytes", size, h.Size())
	case size > h.Size():
		return nil, damaged("%d bytes follow its end", size-h.Size())
	}
	return &File{Header: h, r: r}, nil
}

// Offsets returns the positions among all entries at which rows lo to hi start,
// hi included.
func (f *File) Offsets(ctx context.Context, lo, hi int) ([]int64, error) {
	return f.offsets(ctx, offsetsSection, lo, hi, f.Entries)
}

func (f *File) offsets(ctx context.Context, section, lo, hi int, total int64) ([]int64, error) {
	if err := f.checkRange(lo, hi); err != nil {
		return nil, err
	}
	offsets, err := read[int64](ctx, f, section, int64(lo), int64(hi)+1)
	if err != nil {
		return nil, err
	}
	first, last := offsets[0], offsets[hi-lo]
	if !slices.IsSorted(offsets) || first < 0 || last > total || lo == 0 && first != 0 || hi == f.Nodes && last != total {
		return nil, damaged("its %s are out of order", sectionNames[section])
	}
	return offsets, nil
}

func (f *File) checkRange(lo, hi int) error {
	if lo < 0 || lo > hi || hi > f.Nodes {
		return fmt.Errorf("rows %d to %d are not within a graph of %d nodes", lo, hi, f.Nodes)
	}
	return nil
}

// RowEntries is what a row costs a solve beside its entries, in entries. Its part of the blocks
// takes the time of about that many, and more memory.
const RowEntries = 32

// Boundary returns the first row of share part out of parts, which is f.Nodes for
// part == parts. The shares are balanced by entries, with RowEntries more for each row.
func (f *File) Boundary(ctx context.Context, part, parts int) (row int, err error) {
	if part >= parts {
		return f.Nodes, nil
	}
	want := int64(float64(f.Entries+RowEntries*int64(f.Nodes)) * float64(part) / float64(parts))
	// Any read verifies a whole block, so bisection ends with a block's worth of rows.
	lo, hi := 0, f.Nodes
	for hi-lo > blockSize/8 {
		middle := lo + (hi-lo)/2
		at, err := f.Offsets(ctx, middle, middle)
		switch {
		case err != nil:
			return 0, err
		case at[0]+RowEntries*int64(middle) >= want:
			hi = middle
		default:
			lo = middle
		}
	}
	offsets, err := f.Offsets(ctx, lo, hi)
	row = sort.Search(len(offsets), func(i int) bool { return offsets[i]+RowEntries*int64(lo+i) >= want })
	return lo + row, err
}

// Share returns the rows of share part out of parts, with their ids.
func (f *File) Share(ctx context.Context, part, parts int) (*Graph, error) {
	lo, err1 := f.Boundary(ctx, part, parts)
	hi, err2 := f.Boundary(ctx, part+1, parts)
	if err := cmp.Or(err1, err2); err != nil {
		return nil, err
	}
	g, err := f.Rows(ctx, lo, hi)
	if err != nil {
		return nil, err
	}
	g.IDs, err = f.IDs(ctx, lo, hi)
	return g, err
}

// Rows returns rows lo up to hi, without their ids. It checks that each row
// ascends within the graph and that the weights are positive and finite. That
// the matrix is symmetric cannot be seen from a part of it.
func (f *File) Rows(ctx context.Context, lo, hi int) (*Graph, error) {
	g, err := f.rows(ctx, lo, hi)
	if err != nil {
		return nil, err
	}
	for i := range hi - lo {
		last := int32(-1)
		for _, c := range g.Columns[g.Offsets[i]:g.Offsets[i+1]] {
			if c <= last || int(c) >= f.Nodes {
				return nil, damaged("row %d is out of order or out of range", lo+i)
			}
			last = c
		}
	}
	if slices.ContainsFunc(g.Weights, func(w float64) bool { return !(w > 0 && w <= math.MaxFloat64) }) {
		return nil, damaged("a weight is not positive and finite")
	}
	return g, nil
}

// All returns the whole graph with its ids. It verifies the checksums and the
// offsets, and leaves the entries for the caller to check.
func (f *File) All(ctx context.Context) (*Graph, error) {
	g, err := f.rows(ctx, 0, f.Nodes)
	if err != nil {
		return nil, err
	}
	g.IDs, err = f.IDs(ctx, 0, f.Nodes)
	return g, err
}

func (f *File) rows(ctx context.Context, lo, hi int) (*Graph, error) {
	offsets, err := f.Offsets(ctx, lo, hi)
	if err != nil {
		return nil, err
	}
	first, last := offsets[0], offsets[hi-lo]
	for i := range offsets {
		offsets[i] -= first
	}
	g := &Graph{Offsets: offsets}
	if g.Columns, err = read[int32](ctx, f, columnsSection, first, last); err == nil && f.Weighted() {
		g.Weights, err = read[float64](ctx, f, weightsSection, first, last)
	}
	return g, err
}

// IDs returns the ids of nodes lo up to hi.
func (f *File) IDs(ctx context.Context, lo, hi int) (ids IDs, err error) {
	if err := f.checkRange(lo, hi); err != nil {
		return ids, err
	}
	if f.flags&flagInts != 0 {
		ids.Ints, err = read[int64](ctx, f, idsSection, int64(lo), int64(hi))
	}
	if f.flags&flagNames == 0 {
		return ids, err
	}
	at, err := f.offsets(ctx, idsSection, lo, hi, f.nameBytes)
	if err != nil {
		return ids, err
	}
	raw, err := read[byte](ctx, f, namesSection, at[0], at[hi-lo])
	if err != nil {
		return ids, err
	}
	text := string(raw)
	ids.Names = make([]string, hi-lo)
	for i := range ids.Names {
		ids.Names[i] = text[at[i]-at[0] : at[i+1]-at[0]]
	}
	return ids, nil
}

// read returns elements lo up to hi of a section.
func read[T mem.Number](ctx context.Context, f *File, section int, lo, hi int64) ([]T, error) {
	out := mem.Make[T](int(hi - lo))
	if lo == hi {
		return out, nil
	}
	dst := mem.View[byte](out)
	size := int64(len(dst) / len(out))
	lo, hi = lo*size, hi*size
	first := lo / blockSize
	errs := make([]error, (hi-1)/blockSize+1-first)
	par.Do(f.Threads, len(errs), func(_, t int) {
		if errs[t] = ctx.Err(); errs[t] != nil {
			return
		}
		b := first + int64(t)
		from, to := b*blockSize, min((b+1)*blockSize, f.length(section))
		if from >= lo && to <= hi {
			errs[t] = f.block(section, b, dst[from-lo:to-lo])
			return
		}
		whole := make([]byte, to-from)
		errs[t] = f.block(section, b, whole)
		copy(dst[max(from-lo, 0):], whole[max(lo-from, 0):])
	})
	for _, err := range errs {
		if err != nil {
			return nil, err
		}
	}
	swap(dst, int(size))
	return out, nil
}

// block fills dst with block b of a section.
func (f *File) block(section int, b int64, dst []byte) error {
	at := f.start(section) + b*(blockSize+sumSize)
	sum := make([]byte, sumSize)
	if err := errors.Join(f.readAt(dst, at), f.readAt(sum, at+int64(len(dst)))); err != nil {
		return err
	}
	if binary.LittleEndian.Uint32(sum) != checksum(at, dst) {
		return damaged("the block of %s at byte %d fails its checksum", sectionNames[section], at)
	}
	return nil
}

func (f *File) readAt(p []byte, at int64) error {
	if n, err := f.r.ReadAt(p, at); n < len(p) {
		return fmt.Errorf("reading byte %d of the binary graph: %w", at+int64(n), err)
	}
	return nil
}
