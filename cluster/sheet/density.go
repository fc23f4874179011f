package sheet

import (
	"image"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/cluster/internal/level"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/sys/par"
)

const (
	// A side of the matrix has at most mostBins cells, which are then two pixels wide.
	// Fewer are used while a cell would hold under 16 entries, but not below fewestBins.
	fewestBins, mostBins = 100, 280

	// shades is the number of colours. Few keep the file small.
	shades = 24
)

// A density is the adjacency matrix in cluster order, averaged over square cells.
type density struct {
	nodes, bins int
	sizes       []int
	weighted    bool
	cells       []float64 // bins×bins, the mean entry of each
}

// newDensity is collective.
func newDensity(g *level.Graph, r *cluster.Result) *density {
	n, offsets, columns, weights := g.AllNodes(), g.Offsets, g.Columns, g.Weights
	d := &density{nodes: n, bins: n, sizes: r.Sizes, weighted: g.Weighted()}
	if n > mostBins {
		d.bins = min(max(int(math.Sqrt(float64(g.AllEntries())/16)), fewestBins), mostBins)
	}
	bin, members := make([]uint16, g.Nodes()), make([]float64, d.bins)
	for node, place := range places(g, r.Labels) {
		bin[node] = uint16(place * int64(d.bins) / int64(n))
		members[bin[node]]++
	}
	byColumn := level.Pull(g, bin)

	const pieces = 8 // each has a matrix of its own
	d.cells = make([]float64, d.bins*d.bins)
	par.Sum(g.Threads, len(bin), len(bin)/pieces+1, d.cells, func(_, lo, hi int, acc []float64) {
		for i := lo; i < hi; i++ {
			row := acc[int(bin[i])*d.bins:][:d.bins]
			for e := offsets[i]; e < offsets[i+1]; e++ {
				weight := 1.0
				if weights != nil {
					weight = weights[e]
				}
				row[byColumn[columns[e]]] += weight
			}
		}
	})
	g.Ranks().Sum(members)
	g.Ranks().Sum(d.cells)
	for i := range d.cells {
		d.cells[i] /= members[i/d.bins] * members[i%d.bins]
	}
	return d
}

// places orders the nodes by cluster, with the unassigned last, and within a cluster by
// falling degree, which shows its core. It returns the place of each row.
func places(g *level.Graph, labels []int) []int64 {
	keys, next := make([]int64, len(labels)), make(map[int64]int64)
	for i, c := range labels {
		keys[i] = int64(c&math.MaxInt32)<<32 | (math.MaxUint32 - (g.Offsets[i+1] - g.Offsets[i]))
		next[keys[i]]++
	}
	var own []int64
	rank := int64(g.Ranks().Rank())
	for key, count := range next {
		own = append(own, key, rank, count)
	}
	var first int64
	for _, run := range slices.SortedFunc(slices.Chunk(comm.Gather(g.Ranks(), own...), 3), slices.Compare) {
		if run[1] == rank {
			next[run[0]] = first
		}
		first += run[2]
	}
	for i, key := range keys {
		keys[i] = next[key]
		next[key]++
	}
	return keys
}

// span returns the ends of the logarithmic colour scale: a decade or more, which the
// thinnest hundredth of the cells does not stretch.
func (d *density) span() (lo, hi float64) {
	filled := slices.DeleteFunc(slices.Clone(d.cells), func(x float64) bool { return x == 0 })
	if len(filled) == 0 {
		return 0.1, 1
	}
	slices.Sort(filled)
	hi = filled[len(filled)-1]
	return max(min(filled[len(filled)/100], hi/10), math.SmallestNonzeroFloat64), hi
}

// colours runs from white, for an empty cell, through pale to dark blue.
func colours() color.Palette {
	stops := [][3]float64{{222, 235, 247}, {107, 174, 214}, {33, 102, 172}, {8, 29, 88}}
	p := color.Palette{color.White}
	for i := range shades {
		whole, part := math.Modf(float64(i) / shades * float64(len(stops)-1))
		a, b := stops[int(whole)], stops[int(whole)+1]
		mix := func(c int) uint8 { return uint8(a[c] + part*(b[c]-a[c])) }
		p = append(p, color.RGBA{R: mix(0), G: mix(1), B: mix(2), A: 0xff})
	}
	return p
}

// image gives each cell several pixels, so that no viewer blurs it in scaling.
func (d *density) image(lo, hi float64) image.Image {
	const leastSide = 2 * mostBins
	zoom := (leastSide + d.bins - 1) / d.bins
	img := image.NewPaletted(image.Rect(0, 0, zoom*d.bins, zoom*d.bins), colours())
	for i, x := range d.cells {
		if x == 0 {
			continue
		}
		height := (math.Log(x) - math.Log(lo)) / (math.Log(hi) - math.Log(lo))
		shade := 1 + uint8(min(max(int(height*shades), 0), shades-1))
		for p := range zoom * zoom {
			img.SetColorIndex(i%d.bins*zoom+p%zoom, i/d.bins*zoom+p/zoom, shade)
		}
	}
	return img
}

// draw puts the matrix on c as a square, with its colour scale to the right.
func (d *density) draw(c draw.Canvas) {
	const scaleWidth = 62 // points
	n := float64(d.nodes)
	lo, hi := d.span()
	p := newPlot("Adjacency matrix in cluster order", "nodes, by cluster and then by falling degree", "")
	p.X.Min, p.X.Max, p.X.Tick.Marker = 0, n, wholeTicks()
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = 0, n, wholeTicks()
	p.Y.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
	p.Add(painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		c.DrawImage(vg.Rectangle{Min: at(0, n), Max: at(n, 0)}, d.image(lo, hi))
		d.outline(c, at)
	}))

	c = draw.Crop(c, 0, -scaleWidth, 0, 0)
	data := p.DataCanvas(c)
	spare := data.Size().X - data.Size().Y
	c = draw.Crop(c, max(spare, 0), 0, max(-spare, 0), 0)
	p.Draw(c)

	data = p.DataCanvas(c)
	data.Min.X, data.Max.X = c.Max.X+8, c.Max.X+scaleWidth
	d.drawScale(data, lo, hi)
}

// outline frames the clusters' blocks: all that a frame would not hide, or among many
// only the large ones.
func (d *density) outline(c draw.Canvas, at func(x, y float64) vg.Point) {
	const many = 24
	smallest := c.Size().X / 80
	if len(d.sizes) > many {
		smallest = c.Size().X / 16
	}
	first := 0.0
	for _, size := range d.sizes {
		end := first + float64(size)
		if a, b := at(first, first), at(end, end); b.X-a.X >= smallest {
			c.StrokeLines(draw.LineStyle{Color: orange, Width: 0.7}, append(corners(a, b), a))
		}
		first = end
	}
}

func (d *density) drawScale(c draw.Canvas, lo, hi float64) {
	right := c.Min.X + 10
	for i, shade := range colours()[1:] {
		// Each band covers those above it, so that no seam shows.
		c.FillPolygon(shade, corners(vg.Point{X: c.Min.X, Y: c.Y(float64(i) / shades)}, vg.Point{X: right, Y: c.Max.Y}))
	}
	label := textStyle(9)
	label.YAlign = draw.YCenter
	lo, hi = math.Log10(lo), math.Log10(hi)
	power := func(x, _ float64) string { return strconv.FormatFloat(math.Pow10(int(x)), 'g', 3, 64) }
	const slack = 1e-9 // keeps a tick that rounding put just beyond an end
	for _, tick := range roundTicks(1, power).Ticks(lo-slack, hi+slack) {
		y := c.Y((tick.Value - lo) / (hi - lo))
		c.StrokeLine2(draw.LineStyle{Color: grey, Width: 0.5}, right, y, right+3, y)
		c.FillText(label, vg.Point{X: right + 5, Y: y}, tick.Label)
	}
	meaning := "share of pairs that are joined"
	if d.weighted {
		meaning = "mean weight of a pair"
	}
	label = textStyle(10)
	label.Rotation, label.XAlign = math.Pi/2, draw.XCenter
	c.FillText(label, vg.Point{X: c.Max.X, Y: c.Center().Y}, meaning)
}
