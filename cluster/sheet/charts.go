package sheet

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/qrcut/qrcut/cluster"
)

// spectrumPlot shows the k values, and the gap down to next unless that is NaN.
func spectrumPlot(values []float64, next float64) *plot.Plot {
	k, last, lowest := len(values), values[len(values)-1], next
	p := newPlot(fmt.Sprintf("Spectrum: the gap after eigenvalue %d is about %s", k, gapText(last-next, values[0])), "index", "eigenvalue")
	points := k + 1
	if math.IsNaN(next) {
		p.Title.Text, lowest, points = "Spectrum", last, k
	}
	// Values that differ only by rounding are drawn level.
	span := max(values[0]-lowest, 1e-6*math.Abs(values[0]))
	p.Y.Min, p.Y.Max = lowest-0.16*span, values[0]+0.06*span
	p.X.Min, p.X.Max = 0.5-0.01*float64(k), float64(points)+0.5+0.01*float64(k)
	p.X.Tick.Marker, p.Y.Tick.Marker = wholeTicks(), roundTicks(0, decimal)

	p.Add(painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		if points > k {
			top, bottom := at(p.X.Min, last), at(p.X.Max, next)
			c.FillPolygon(cream, corners(top, bottom))
			fillRange(c, at(p.X.Min, p.Y.Min), bottom, "the rest of the spectrum")
			if top.Y-bottom.Y > 12 {
				c.FillText(captionStyle(orange), vg.Point{X: top.X + 6, Y: (top.Y + bottom.Y) / 2}, "gap")
			}
			c.DrawGlyph(draw.GlyphStyle{Color: orange, Shape: draw.CircleGlyph{}, Radius: 3}, at(float64(k+1), next))
		}
		drawValues(c, at, values)
	}))
	return p
}

// choicePlot shows the values that count clusters, and the range that chance explains.
func choicePlot(choice *cluster.Choice) *plot.Plot {
	values := choice.Values
	p := newPlot("Spectrum: each value beyond chance shows a cluster", "index", "eigenvalue, from a rough solve")
	if choice.Limited {
		p.Title.Text = fmt.Sprintf("Spectrum: at least %d values are beyond chance", len(values))
	}
	lowest, highest := min(slices.Min(values), choice.Threshold), max(slices.Max(values), choice.Threshold)
	span := max(highest-lowest, 0.01)
	p.Y.Min, p.Y.Max = lowest-0.16*span, highest+0.06*span
	p.X.Min, p.X.Max = 0.5, float64(len(values))+0.5
	p.X.Tick.Marker, p.Y.Tick.Marker = wholeTicks(), roundTicks(0, decimal)
	p.Add(painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		fillRange(c, at(p.X.Min, p.Y.Min), at(p.X.Max, choice.Threshold), "chance")
		drawValues(c, at, values)
	}))
	return p
}

// fillRange marks the rectangle between two corners, the lower left first.
func fillRange(c draw.Canvas, from, to vg.Point, caption string) {
	c.FillPolygon(faint, corners(from, to))
	c.FillText(captionStyle(grey), vg.Point{X: from.X + 6, Y: (from.Y + to.Y) / 2}, caption)
}

func captionStyle(ink color.Color) text.Style {
	style := textStyle(9)
	style.Color, style.YAlign = ink, draw.YCenter
	return style
}

func drawValues(c draw.Canvas, at func(x, y float64) vg.Point, values []float64) {
	dot := draw.GlyphStyle{Color: blue, Shape: draw.CircleGlyph{}, Radius: vg.Length(min(max(120/float64(len(values)), 1.2), 3))}
	for i, v := range values {
		c.DrawGlyph(dot, at(float64(i+1), v))
	}
}

// gapText gives a gap to two digits, and one that rounding explains as none.
func gapText(gap, norm float64) string {
	if gap < 1e-10*math.Abs(norm) {
		return "0"
	}
	return strconv.FormatFloat(gap, 'g', 2, 64)
}

// decimal writes x with the digits that tell it from x ± step.
func decimal(x, step float64) string {
	if x == 0 {
		x = 0 // and not −0
	}
	places := -int(math.Floor(math.Log10(step) + 1e-9))
	if -6 <= places && places <= 8 {
		return strconv.FormatFloat(x, 'f', max(places, 0), 64)
	}
	return strconv.FormatFloat(x, 'g', 8, 64)
}

const (
	// logSpread is the ratio of sizes from which small clusters would vanish on a linear axis.
	logSpread = 30

	// With more than logClusters, a bar would be thinner than a pixel. The first, which are
	// the large ones, then get more room, and neighbours of one size share a bar.
	logClusters = 500
)

func powerOfTen(power, _ float64) string { return grouped(int64(math.Pow10(int(power)))) }

// sizesPlot shows a bar for each cluster.
func sizesPlot(sizes []int, unit string) *plot.Plot {
	k, largest := len(sizes), max(slices.Max(sizes), 1)
	p := newPlot("Cluster sizes", "cluster", unit)
	p.X.Min, p.X.Max, p.X.Tick.Marker = -0.5, float64(k)-0.5, wholeTicks()
	place := func(x float64) float64 { return x }
	if k > logClusters {
		place = func(x float64) float64 { return math.Log10(x + 1.5) }
		p.X.Label.Text, p.X.Min, p.X.Max = "clusters so far (log scale)", 0, place(p.X.Max)
		p.X.Tick.Marker = roundTicks(1, powerOfTen)
	}
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = 0, 1.05*float64(largest), wholeTicks()
	height := func(size int) float64 { return float64(size) }
	if slices.ContainsFunc(sizes, func(size int) bool { return size > 0 && largest > logSpread*size }) {
		// Not plot.LogScale, which leaves room for a label at half the largest value.
		const floor = -0.3
		height = func(size int) float64 { return max(math.Log10(float64(size)), floor) }
		p.Y.Label.Text, p.Y.Min, p.Y.Max = unit+" (log scale)", floor, height(largest)+0.2
		p.Y.Tick.Marker = roundTicks(1, powerOfTen)
	}
	// Spaces thinner than a pixel would only make stripes.
	half := 0.4
	if k > 128 {
		half = 0.5
	}
	p.Add(painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		// One outline for all bars leaves no seams between those that touch.
		var outline []vg.Point
		for i := 0; i < k; i++ {
			lo, size := place(float64(i)-half), sizes[i]
			for k > logClusters && i+1 < k && sizes[i+1] == size {
				i++
			}
			hi, top := place(float64(i)+half), height(size)
			outline = append(outline, at(lo, p.Y.Min), at(lo, top), at(hi, top), at(hi, p.Y.Min))
		}
		c.FillPolygon(blue, outline)
	}))
	return p
}
