package sheet

import (
	"context"
	"fmt"
	"image/color"
	"io"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/sparse/knn"
)

const (
	// mostDots fill the picture, and are laid out in a fraction of a second.
	mostDots = 5000

	// A sample has fewestDots of each cluster that is as large, so that none goes unseen.
	fewestDots = 12

	// The mostNumbers largest clusters have their number written on them.
	mostNumbers = 40
)

// WritePoints is Write for a clustering of points, which take the place of the matrix, coloured
// by cluster. In one or two dimensions they are drawn where they are. In more they are laid out,
// without regard to the clusters, so that neighbours stay close. Of over 5,000 it draws a sample.
func WritePoints(ctx context.Context, w io.Writer, g *cluster.PointGraph, r *cluster.Result, settings *Settings) error {
	return wholeSubject(g.Graph(), "points", settings).write(ctx, w, r, settings, func(c draw.Canvas, threads int) error {
		s, err := newScatter(ctx, g, r, max(threads, 0))
		if err == nil {
			s.draw(c)
		}
		return err
	})
}

// A scatter is the points that are drawn.
type scatter struct {
	title   string
	x, y    []float64
	labels  []int
	laidOut bool // The axes then mean nothing.
}

func newScatter(ctx context.Context, g *cluster.PointGraph, r *cluster.Result, threads int) (*scatter, error) {
	rows, stats := sample(r), g.Stats()
	points, err := g.Points().Subset(rows)
	if err != nil {
		return nil, err
	}
	s := &scatter{title: "The points", laidOut: stats.Dims > 2}
	if len(rows) < stats.Points {
		s.title = "A sample of " + grouped(int64(len(rows)))
	}
	for _, i := range rows {
		s.labels = append(s.labels, r.Labels[i])
	}
	if !s.laidOut {
		for i, row := range rows {
			at := append(points.Row(nil, i), float64(row+1))
			s.x, s.y = append(s.x, at[0]), append(s.y, at[1])
		}
		if stats.Dims == 1 {
			s.title += ": value across, and row upward"
		}
		return s, nil
	}
	s.title += fmt.Sprintf(", laid out from %s dimensions by their neighbours", grouped(int64(stats.Dims)))
	if len(rows) < stats.Points {
		g, err = cluster.NewPointGraph(ctx, points, &cluster.PointSettings{Metric: stats.Metric, Standardize: stats.Standardize, Threads: threads})
		if err != nil {
			return nil, err
		}
	}
	s.x, s.y = layOut(g.Graph(), startingPlaces(points, stats.Standardize, stats.Metric == knn.Cosine))
	return s, nil
}

// sample returns the rows to draw, in rising order.
func sample(r *cluster.Result) (rows []int32) {
	taken, reserve := make([]int, len(r.Sizes)+1), min(fewestDots, mostDots/len(r.Sizes))
	for at, i := range rand.New(rand.NewPCG(0, 0)).Perm(len(r.Labels)) {
		if count := &taken[r.Labels[i]+1]; at < mostDots || *count < reserve {
			rows = append(rows, int32(i))
			*count++
		}
	}
	slices.Sort(rows)
	return rows
}

func (s *scatter) draw(c draw.Canvas) {
	p := newPlot(s.title, "", "")
	for axis, values := range map[*plot.Axis][]float64{&p.X: s.x, &p.Y: s.y} {
		lo, hi := slices.Min(values), slices.Max(values)
		// Values that differ only by rounding are drawn level.
		pad := max(0.04*(hi-lo), 1e-9*math.Abs(hi), 1e-300)
		if lo == hi {
			pad = max(pad, 1)
		}
		axis.Min, axis.Max, axis.Tick.Marker = lo-pad, hi+pad, roundTicks(0, decimal)
	}
	if s.laidOut {
		p.HideAxes()
	}
	p.Add(painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		dot := draw.GlyphStyle{Shape: draw.CircleGlyph{}, Radius: vg.Length(min(max(70/math.Sqrt(float64(len(s.x))), 1.2), 3.5))}
		places := make(map[int][]vg.Point)
		for i, label := range s.labels {
			place := at(s.x[i], s.y[i])
			dot.Color, places[label] = hue(label), append(places[label], place)
			c.DrawGlyph(dot, place)
		}
		for label := range mostNumbers {
			if places[label] != nil {
				drawNumber(c, label, medoid(places[label]))
			}
		}
	}))
	p.Draw(c)
}

// medoid returns the place that is nearest to the others: unlike their mean, it is on the cluster.
func medoid(places []vg.Point) vg.Point {
	const judges = 200
	sums := make([]float64, len(places))
	for i, a := range places {
		for j := 0; j < len(places); j += 1 + len(places)/judges {
			sums[i] += math.Hypot(float64(a.X-places[j].X), float64(a.Y-places[j].Y))
		}
	}
	return places[floats.MinIdx(sums)]
}

// drawNumber writes a cluster's number just above a place, so as not to hide a small cluster.
func drawNumber(c draw.Canvas, label int, at vg.Point) {
	at.Y += 10
	c.DrawGlyph(draw.GlyphStyle{Color: color.NRGBA{R: 0xff, G: 0xff, B: 0xff, A: 0xd0}, Shape: draw.CircleGlyph{}, Radius: 6.5}, at)
	style := captionStyle(ink)
	style.XAlign = draw.XCenter
	c.FillText(style, at, fmt.Sprint(label))
}

// hue returns the colour of a cluster, and grey for none. Hues advance by the golden angle, and
// three strengths take turns, so that clusters whose numbers are close look far apart.
func hue(label int) color.Color {
	if label < 0 {
		return color.Gray{Y: 0xb0}
	}
	const goldenTurn = 2 - math.Phi
	_, turn := math.Modf(0.58 + goldenTurn*float64(label))
	return palette.HSVA{H: turn, S: []float64{0.85, 0.9, 0.5}[label%3], V: []float64{0.7, 0.92, 0.85}[label%3], A: 1}
}
