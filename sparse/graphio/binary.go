package graphio

import (
	"cmp"
	"errors"

	"github.com/qrcut/qrcut/internal/files/qrg"
	"github.com/qrcut/qrcut/sparse"
)

// openBinary opens the current file, of which this process is to read one of so many shares.
func (r *reader) openBinary(shares int) (*qrg.File, error) {
	file, err := r.in.random()
	if err != nil {
		return nil, err
	}
	f, err := qrg.Open(file, file.Size())
	if err != nil {
		return nil, err
	}
	f.Threads = r.Threads
	// Here every node is backed by bytes of the file.
	return f, cmp.Or(r.checkNodes(int64(f.Nodes), int64(f.Nodes)), r.checkMemory(f.Size()/int64(shares)))
}

func readBinary(r *reader) (*sparse.Graph, error) {
	f, err := r.openBinary(1)
	if err != nil {
		return nil, err
	}
	raw, err := f.All(r.ctx)
	if err != nil {
		return nil, err
	}
	if r.Unweighted {
		raw.Weights = nil
	}
	g, err := sparse.FromCSR(raw.Offsets, raw.Columns, raw.Weights, &sparse.Settings{Threads: r.Threads})
	if err != nil {
		return nil, err
	}
	// FromCSR keeps arrays that are a graph's, and repairs any others.
	switch offsets, _, _ := g.RawCSR(); {
	case &offsets[0] != &raw.Offsets[0]:
		return nil, errors.New("the binary graph was written wrongly: its rows must ascend, list each other and have positive weights")
	case raw.Ints != nil:
		return g.WithIDs(sparse.IntIDs(raw.Ints))
	case raw.Names != nil:
		return g.WithIDs(sparse.StringIDs(raw.Names))
	}
	return g, nil
}

func writeBinary(w *writer, g *sparse.Graph) error {
	raw := qrg.Graph{IDs: qrg.IDs{Ints: g.IDs().Ints(), Names: g.IDs().Strings()}}
	raw.Offsets, raw.Columns, raw.Weights = g.RawCSR()
	return qrg.Write(w, &raw)
}
