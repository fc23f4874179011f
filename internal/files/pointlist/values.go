package pointlist

import (
	"slices"

	"github.com/qrcut/qrcut/internal/sys/mem"
)

// Values are numbers in one of two precisions. A reader keeps them in 32 bits only where that
// changes none of them, so that large offsets cost no digits.
type Values struct {
	Narrow []float32 // nil if Wide is not
	Wide   []float64
}

func fitNarrow(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return float64(float32(x)) != x })
}

func valueBytes(wide bool) int64 {
	if wide {
		return 8
	}
	return 4
}

// makeValues returns n zeros, if they can be afforded.
func makeValues(n int, wide bool, afford func(int64) error) (Values, error) {
	if err := afford(int64(n) * valueBytes(wide)); err != nil {
		return Values{}, err
	}
	if wide {
		return Values{Wide: mem.Make[float64](n)}, nil
	}
	return Values{Narrow: mem.Make[float32](n)}, nil
}

// put stores src from index at on, with the given step between two values.
func put[S float32 | float64](v Values, at, step int, src []S) {
	if v.Wide != nil {
		convert(v.Wide[at:], step, src)
	} else {
		convert(v.Narrow[at:], step, src)
	}
}

func convert[D, S float32 | float64](dst []D, step int, src []S) {
	for i, x := range src {
		dst[i*step] = D(x)
	}
}

// A pile holds values whose number is not known beforehand. It keeps them in blocks outside
// the heap, so that growing copies nothing and joining them needs room for just one more.
type pile struct {
	afford func(int64) error
	blocks []block
	wide   bool // the last block and all to come
	count  int
}

type block struct {
	Values
	used, size int
	free       func()
}

// A block has room for as many values as came before it, within these bounds.
const smallestBlock, largestBlock = 1 << 10, 1 << 22

// add appends values. Besides them, so many bytes must be afforded.
func (p *pile) add(values []float64, besides int64) error {
	widened := !p.wide && !fitNarrow(values)
	p.wide = p.wide || widened
	if err := p.afford(int64(p.count+len(values))*valueBytes(p.wide) + besides); err != nil {
		return err
	}
	for len(values) > 0 {
		if last := len(p.blocks) - 1; last < 0 || p.blocks[last].used == p.blocks[last].size || widened {
			p.grow()
			widened = false
		}
		b := &p.blocks[len(p.blocks)-1]
		n := min(len(values), b.size-b.used)
		put(b.Values, b.used, 1, values[:n])
		b.used, p.count, values = b.used+n, p.count+n, values[n:]
	}
	return nil
}

func (p *pile) grow() {
	b := block{size: min(max(p.count, smallestBlock), largestBlock)}
	if p.wide {
		b.Wide, b.free = mem.Map[float64](b.size)
	} else {
		b.Narrow, b.free = mem.Map[float32](b.size)
	}
	p.blocks = append(p.blocks, b)
}

// join moves the values into one array.
func (p *pile) join() (Values, error) {
	all, err := makeValues(p.count, p.wide, p.afford)
	if err != nil {
		return all, err
	}
	at := 0
	for _, b := range p.blocks {
		if b.Wide != nil {
			put(all, at, 1, b.Wide[:b.used])
		} else {
			put(all, at, 1, b.Narrow[:b.used])
		}
		at += b.used
		b.free()
	}
	return all, nil
}

func (p *pile) release() {
	for _, b := range p.blocks {
		b.free()
	}
}
