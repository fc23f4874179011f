package graphio

import (
	"errors"

	"github.com/qrcut/qrcut/internal/files/columnar"
	"github.com/qrcut/qrcut/internal/files/edgelist"
	"github.com/qrcut/qrcut/internal/files/table"
	"github.com/qrcut/qrcut/internal/files/textio"
	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/internal/wording"
	"github.com/qrcut/qrcut/sparse"
)

// A textTable is an edge list in a file, or in a folder of parts.
type textTable struct {
	r      *reader
	path   string
	layout *table.Layout
	parts  []columnar.Part // a file is one, without a name
	first  int             // the part that the layout was found in

	file    *edgelist.File
	current string // the name of the part that is being read
}

// readEdgeList adds the current file or folder to r.edges.
func (r *reader) readEdgeList() error {
	t, err := r.sniffEdgeList()
	if t == nil {
		return err
	}
	t.open()
	for i, p := range t.parts {
		read := func() error { return t.read(i, r.in.lines()) }
		if p.Name == "" {
			err = read()
		} else {
			err = r.withPart(t.path, p, read)
		}
		if err != nil {
			return err
		}
	}
	return t.finish()
}

// sniffEdgeList finds the edges of the current file or folder. It returns nil if there are none.
func (r *reader) sniffEdgeList() (t *textTable, err error) {
	t = &textTable{r: r, path: r.in.path, parts: make([]columnar.Part, 1)}
	sample := r.in.sample
	if r.in.texts != nil {
		t.parts = r.in.texts
		sample, err = t.sampleParts()
		if err != nil {
			return nil, err
		}
	}
	t.layout, err = table.Sniff(sample, r.options)
	switch {
	case errors.Is(err, table.ErrEmpty) && r.several:
		r.notice("no edges in this file")
		return nil, nil
	case err != nil:
		return nil, r.inFile(t.parts[t.first].Name, err)
	}
	r.settleSides(t.layout)
	return t, nil
}

func (t *textTable) open() {
	t.file = t.r.edges.Open(t.r.ctx, t.layout, func(format string, args ...any) {
		text := wording.Spell(t.r.Spell).Sprintf(format, args...)
		if t.current != "" && !t.r.several {
			text = t.current + ": " + text
		}
		t.r.hear(heard{Text: text, Kind: format})
	})
}

// read reads lines of a part, which is the current file.
func (t *textTable) read(part int, lines *textio.Reader) error {
	t.current, t.file.Path = t.parts[part].Name, t.r.pathAmongSeveral(t.r.in.path)
	if t.current != "" {
		t.file.Path = t.r.in.path
	}
	if part == t.first {
		return t.file.Read(lines)
	}
	return t.file.ReadOther(lines, t.r.options)
}

// finish settles what only the whole table shows. A line that it names is in the first part.
func (t *textTable) finish() error {
	r := t.r
	err := t.file.Finish(r.ctx, r.noticef)
	if _, atLine := errors.AsType[*textio.Error](err); atLine {
		return r.inFile(t.parts[t.first].Name, err)
	}
	return err
}

// pathAmongSeveral returns path, if a message needs it to say which file it is about.
func (r *reader) pathAmongSeveral(path string) string {
	if r.several {
		return path
	}
	return ""
}

// settleSides makes a table two-mode if the settings say so.
func (r *reader) settleSides(layout *table.Layout) {
	switch {
	case layout.Bipartite:
		r.notice("a bipartite KONECT network numbers its sides separately: ids got the prefix L in the first column and R in the second")
	case r.Bipartite:
		r.notice("a two-mode edge list: ids got the prefix L at the first end and R at the second")
		layout.Bipartite = true
	}
	r.setDirected(!layout.Bipartite)
}

// buildEdgeList numbers the nodes and returns the graph.
func (r *reader) buildEdgeList() (*sparse.Graph, error) {
	if r.edges.Count == 0 {
		return nil, table.ErrEmpty
	}
	ints, names, err := r.edges.Number(r.ctx)
	if err != nil {
		return nil, err
	}
	n, ids := int64(len(ints)), sparse.IntIDs(ints)
	switch {
	case n > 0 && ints[0] == 0 && ints[n-1] == n-1:
		return r.build(n, nil, 0)
	case names != nil:
		n, ids = int64(len(names)), sparse.StringIDs(names)
		has := func(id string) bool { return r.edges.Names.Find([]byte(id)) >= 0 }
		if err := r.checkNames(group.Solo{}, names, has); err != nil {
			return nil, err
		}
	}
	r.edges.Names = nil // Building needs the memory.
	return r.build(n, &ids, 0)
}
