package graphio

import (
	"errors"
	"io"
	"slices"

	"github.com/qrcut/qrcut/internal/files/table"
	"github.com/qrcut/qrcut/internal/files/textio"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/wording"
	"github.com/qrcut/qrcut/sparse/graphio/internal/share"
)

// readTables adds this process's share of the tables to r.edges.
func (r *jointReader) readTables() error {
	above, err := r.linesAbove()
	if err != nil {
		return err
	}
	var seams int64
	err = r.together(func() error {
		for _, t := range r.tables {
			r.held = &t.body
			if t.text != nil {
				t.text.open()
			}
			for i, p := range t.pieces {
				if p.Empty() {
					continue
				}
				seam, err := r.readPiece(t, i, above)
				if err != nil {
					return r.inFile(t.path, r.suggestPoints(t.likePoints, "", err))
				}
				seams, above = seams+seam, 0
			}
			t.stray = r.edges.Stray
		}
		return nil
	})
	if err != nil {
		return err
	}
	if comm.Total(r.c, seams) != 0 {
		return errDifferentFiles
	}
	for _, t := range r.tables {
		stray, _ := comm.First(r.c, t.stray)
		r.in = &input{path: t.path} // for the notices
		err := r.suggestPoints(t.likePoints, stray, r.finish(t))
		r.in = nil
		if err != nil {
			return r.inFile(t.path, err)
		}
	}
	return nil
}

// linesAbove returns the number of lines above this process's first piece, if that is of a plain
// file. The processes before it count them, each its own.
func (r *jointReader) linesAbove() (above int64, err error) {
	var lines int64
	var first, last, parts int64 = -1, -1, 0 // those with this process's first piece, and with a last one that ends early
	err = r.together(func() error {
		r.held = new([]heard) // They are heard again.
		for _, t := range r.tables {
			for i, p := range t.pieces {
				parts++
				if first < 0 && !p.Empty() {
					first = parts
				}
				if t.text == nil || p.Empty() || p.To == p.Size {
					continue
				}
				last = parts
				return r.inFile(t.path, r.withPart(t.path, t.text.parts[i], func() error {
					r.in.finish = nil
					text, err := r.in.plainLines(p)
					if text != nil {
						lines, err = share.CountLines(text)
					}
					return err
				}))
			}
		}
		return nil
	})
	for counted := range slices.Chunk(comm.Gather(r.c, last, lines)[:2*r.c.Rank()], 2) {
		if counted[0] == first {
			above += counted[1]
		}
	}
	return above, err
}

// plainLines returns the lines of a piece, or nil if the file can only be read from its start.
func (in *input) plainLines(p share.Piece) (*io.SectionReader, error) {
	in.text()
	if in.file == nil || in.transcoded {
		return nil, nil
	}
	return p.Lines(in.file)
}

// readPiece reads t.pieces[i], which in a plain file is below so many lines. Seam is where it ends
// in a stream less where it starts, each if that is a cut, so that all seams add up to zero.
func (r *jointReader) readPiece(t *jointTable, i int, above int64) (seam int64, err error) {
	p := t.pieces[i]
	if t.text == nil {
		return 0, r.edges.ReadColumns(r.ctx, t.columns.Slice(p.Of(t.columns.Rows)), t.layout, t.columns.budget(), r.pathAmongSeveral(t.path))
	}
	err = r.withPart(t.path, t.text.parts[i], func() error {
		in := r.in
		read := func(text io.Reader) error {
			lines := textio.NewReader(text)
			lines.Number = above
			err := t.text.read(i, lines)
			if p.To < p.Size && errors.Is(err, table.ErrOpenQuote) {
				return wording.Errorf("%w within its rank's share; if the cell does span lines, "+aloneAdvice, err)
			}
			return err
		}
		switch text, err := in.plainLines(p); {
		case err != nil:
			return err
		case text != nil:
			return read(text)
		}
		stream := share.NewStream(in.text(), in.raw.Load)
		above, err = stream.Enter(p)
		if err != nil {
			return err
		}
		seam = -stream.Offset
		if err := read(stream); err != nil || p.To == p.Size {
			return err
		}
		seam, in.finish = seam+stream.Offset, nil
		return nil
	})
	return seam, err
}

// finish gives the notices of a table, and holds it against its top and the tables before it.
func (r *jointReader) finish(t *jointTable) error {
	var fields []string
	for _, h := range t.body {
		fields = append(fields, h.Path, h.Text, h.Kind)
	}
	all := t.top
	for f := range slices.Chunk(share.GatherTexts(r.c, fields), 3) {
		if kind := f[2]; kind == "" || !slices.ContainsFunc(all, func(h heard) bool { return h.Kind == kind }) {
			all = append(all, heard{f[0], f[1], kind})
		}
	}
	for _, h := range all {
		r.hear(h)
	}
	if t.layout == nil {
		return nil
	}
	r.twoMode, r.directed = r.twoMode || t.layout.Bipartite, r.directed || !t.layout.Bipartite
	if t.text == nil {
		return r.edges.Join(t.layout.Weight >= 0)
	}
	return t.text.finish()
}
