package graphio

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"

	"github.com/qrcut/qrcut/internal/files/columnar"
	"github.com/qrcut/qrcut/internal/files/table"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/wording"
	"github.com/qrcut/qrcut/sparse/graphio/internal/share"
)

// aloneAdvice ends the refusal of a file that one process could read.
const aloneAdvice = "convert it to a binary graph once, without mpirun: `graphio.Write`"

// A jointTable is a file or folder of edges that several processes read.
type jointTable struct {
	path    string
	layout  *table.Layout // nil if it has no edges
	text    *textTable    // nil for Parquet
	columns *columnarInput

	// For suggestPoints. Stray is that of this process, once it has read the table.
	likePoints bool
	stray      string

	pieces []share.Piece // this process's, of each part of text, or of all the Parquet
	// Its notices wait for those of the tables before it: those that all processes have heard
	// about its top, and those about this one's lines.
	top, body []heard
}

// sizes returns the stored bytes of what t.pieces are pieces of.
func (t *jointTable) sizes() (sizes []int64) {
	switch {
	case t.text != nil:
		for _, p := range t.text.parts {
			sizes = append(sizes, p.Size)
		}
	case t.columns != nil:
		sizes = []int64{t.columns.size}
	}
	return sizes
}

// survey has every process read the top of every table, and take its share of the rest. Of a
// binary graph it reads the share at once.
func (r *jointReader) survey(paths []string) error {
	err := r.together(func() error {
		if err := r.checkPaths(paths); err != nil {
			return err
		}
		r.Stdin = nil
		if err := r.begin(paths); err != nil {
			return err
		}
		for _, path := range paths {
			t := &jointTable{path: path}
			r.tables, r.held = append(r.tables, t), &t.top
			err := r.withFile(path, func(f io.Reader, name string) error {
				return r.with(f, name, func() error {
					format, err := r.detect()
					if err != nil {
						return err
					}
					err = r.sniff(t, format)
					t.likePoints = r.in.looksLikePoints()
					return r.suggestPoints(t.likePoints, "", err)
				})
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
	var sizes []int64
	for _, t := range r.tables {
		sizes = append(sizes, t.sizes()...)
	}
	if err == nil && !comm.Same(r.c, int64(crc32.ChecksumIEEE(fmt.Append(nil, r.total, sizes)))) {
		err = errDifferentFiles
	}
	if err != nil {
		r.binary = nil
		return err
	}
	pieces := share.Plan(sizes, r.c.Rank(), r.c.Size())
	for _, t := range r.tables {
		n := len(t.sizes())
		t.pieces, pieces = pieces[:n], pieces[n:]
	}
	return nil
}

var errDifferentFiles = errors.New("the ranks see different files under the same names; put the input where all of them see one copy")

// together runs work, which is not collective, until it ends or fails in some process.
func (r *jointReader) together(work func() error) error {
	whole := r.ctx
	defer func() { r.ctx, r.held = whole, nil }()
	return share.Together(whole, r.c, func(ctx context.Context) error {
		r.ctx = ctx
		return wording.Spell(r.Spell).Error(work())
	})
}

// checkPaths refuses what only one process can see.
func (r *jointReader) checkPaths(paths []string) error {
	for _, path := range paths {
		switch info, err := os.Stat(path); {
		case path == "-":
			return errors.New("standard input cannot be read by several ranks; name a file that all of them see")
		case errors.Is(err, fs.ErrNotExist) && r.c.Rank() > 0:
			return fmt.Errorf("%w on rank %d; every rank must see the file under that name", r.inFile(path, err), r.c.Rank())
		case err != nil:
			return r.inFile(path, err)
		case !info.Mode().IsRegular() && !info.IsDir():
			return fmt.Errorf("%s: a pipe or device cannot be read by several ranks; name a file that all of them see", path)
		}
	}
	return nil
}

// sniff reads the top of the current file or folder.
func (r *jointReader) sniff(t *jointTable, format Format) (err error) {
	if err := r.checkFormat(format); err != nil {
		return err
	}
	in := r.in
	// The file is closed when this returns, so it is read as a part, which opens itself.
	var file []columnar.Part
	if in.parts == nil && in.texts == nil {
		p, err := columnar.FilePart(t.path)
		if err != nil {
			return err
		}
		file = append(file, p)
	}
	switch {
	case format == EdgeList:
		t.text, err = r.sniffEdgeList()
		if t.text == nil {
			return err
		}
		t.layout, in.finish = t.text.layout, nil
		copy(t.text.parts, file)
		return nil
	case format != Parquet && format != Binary:
		return wording.Errorf("the format %s cannot be read by several ranks; "+aloneAdvice, format)
	case file != nil && in.file == nil:
		return wording.Errorf("the format %s inside %s cannot be read by several ranks; unpack the file first", format, in.wrapping)
	case format == Binary:
		return r.readBinary()
	}
	in.parts = append(in.parts, file...)
	t.columns, t.layout, err = r.sniffColumnar()
	return err
}

// readBinary sets r.binary to this process's rows of the current file.
func (r *jointReader) readBinary() error {
	if r.Bipartite {
		return wording.Errorf("`Bipartite` is for edge lists; a binary graph has its sides in its ids, and needs no setting")
	}
	f, err := r.openBinary(r.c.Size())
	if err != nil {
		return err
	}
	g, err := f.Share(r.ctx, r.c.Rank(), r.c.Size())
	if err != nil {
		return err
	}
	r.binary = &Share{Offsets: g.Offsets, Columns: g.Columns}
	if !r.Unweighted {
		r.binary.Weights = g.Weights
	}
	r.binary.setIDs(g.Ints, g.Names)
	return nil
}
