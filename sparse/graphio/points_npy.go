package graphio

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/qrcut/qrcut/internal/files/pointlist"
	"github.com/qrcut/qrcut/internal/linalg/kernel"
	"github.com/qrcut/qrcut/internal/sys/mem"
)

const (
	// blockValues keeps a block of rows in a core's L2 cache on its way to the points.
	blockValues = 1 << 15
	// columnRun is the fewest values of a column that are worth a call to the system.
	columnRun = 1 << 10
	// mostBlockValues bounds what those runs take, side by side, to 128 MiB.
	mostBlockValues = 1 << 24
	// maxDims is as for the columns of a text.
	maxDims = 1 << 20
)

// readPointArray reads a .npy file. One that is compressed or piped is held in memory first,
// so that no shape is believed before its values are there.
func (r *reader) readPointArray(o *pointlist.Options) (*pointlist.List, error) {
	a, err := openArray("the file", r.in.bytes)
	if err != nil {
		return nil, err
	}
	switch {
	case a.kind == 'S' || a.kind == 'U':
		return nil, errors.New("the array holds text, and points are numbers")
	case len(a.shape) < 1 || len(a.shape) > 2:
		return nil, fmt.Errorf("the array has the shape %v, and points need a row each; save array.reshape(len(array), -1)", a.shape)
	case a.len == 0:
		return nil, fmt.Errorf("no points: the array has the shape %v", a.shape)
	case a.len/a.shape[0] > maxDims:
		return nil, fmt.Errorf("the array has the shape %v, and a point may have at most %d dimensions; is it transposed?", a.shape, maxDims)
	}
	data, err := r.in.random()
	if err != nil {
		return nil, err
	}
	held := data.Size()
	if data == r.in.file {
		data, held = io.NewSectionReader(data, a.start, data.Size()-a.start), 0
	}
	switch size := int64(a.size); {
	case data.Size()/size < a.len:
		return nil, fmt.Errorf("the file is cut short: the shape %v needs more than its %d bytes of values; download or copy it again", a.shape, data.Size())
	case data.Size() > a.len*size:
		return nil, fmt.Errorf("the file is longer than the shape %v declares; were several arrays saved into it?", a.shape)
	}
	m := &pointArray{array: a, data: data, rows: int(a.shape[0]), columns: int(a.len / a.shape[0])}
	source := &pointlist.Array{
		Rows: m.rows, Columns: m.columns, Read: m.read, Block: max(1, blockValues/m.columns),
		Wide: a.size > 4 || a.size == 4 && a.kind != 'f',
	}
	if a.byColumns {
		source.Block = max(source.Block, min(columnRun, mostBlockValues/m.columns))
	}
	o.Afford = func(n int64) error { return r.checkMemory(n + held) }
	return pointlist.ReadArray(r.ctx, source, "NumPy array", o)
}

// A pointArray reads rows of a .npy file at random.
type pointArray struct {
	*array
	data          io.ReaderAt
	rows, columns int
}

// rawBlocks holds *[]uint64, which are aligned for any element.
var rawBlocks = sync.Pool{New: func() any { return new([]uint64) }}

func (m *pointArray) read(dst []float64, row int) error {
	if !m.byColumns {
		return m.readRun(dst, 1, row*m.columns, len(dst))
	}
	for c := range m.columns {
		if err := m.readRun(dst[c:], m.columns, c*m.rows+row, len(dst)/m.columns); err != nil {
			return err
		}
	}
	return nil
}

// readRun reads n consecutive elements, from the given one on, to every step'th place of dst.
func (m *pointArray) readRun(dst []float64, step, first, n int) error {
	block := rawBlocks.Get().(*[]uint64)
	defer rawBlocks.Put(block)
	*block = slices.Grow((*block)[:0], n)[:n]
	raw := mem.View[byte](*block)[:n*m.size]
	if got, err := m.data.ReadAt(raw, int64(first)*int64(m.size)); got < len(raw) {
		if err == io.EOF {
			err = errors.New("the file became shorter while it was read")
		}
		return err
	}
	if probe := []byte{1, 0}; m.order.Uint16(probe) != binary.NativeEndian.Uint16(probe) {
		for element := range slices.Chunk(raw, m.size) {
			slices.Reverse(element)
		}
	}
	widenings[elementType{m.kind, m.size}](dst, step, raw)
	return nil
}

// An elementType is NumPy's letter for a kind of number, and its size in bytes.
type elementType struct {
	kind byte
	size int
}

// widenings convert elements in the machine's byte order.
var widenings = map[elementType]func(dst []float64, step int, raw []byte){
	{'b', 1}: widen[uint8],
	{'u', 1}: widen[uint8], {'u', 2}: widen[uint16], {'u', 4}: widen[uint32], {'u', 8}: widen[uint64],
	{'i', 1}: widen[int8], {'i', 2}: widen[int16], {'i', 4}: widen[int32], {'i', 8}: widen[int64],
	{'f', 2}: widenHalves, {'f', 4}: widen[float32], {'f', 8}: widen[float64],
}

func widen[T mem.Number](dst []float64, step int, raw []byte) {
	for i, x := range mem.View[T](raw) {
		dst[i*step] = float64(x)
	}
}

func widenHalves(dst []float64, step int, raw []byte) {
	for i, h := range mem.View[kernel.Half](raw) {
		dst[i*step] = h.Float64()
	}
}
