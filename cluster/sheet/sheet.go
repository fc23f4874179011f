package sheet

import (
	"cmp"
	"context"
	"fmt"
	"image/color"
	"io"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/cluster/internal/dist"
	"github.com/qrcut/qrcut/cluster/internal/input"
	"github.com/qrcut/qrcut/internal/argument"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/sparse"
)

// Format is a type of image.
type Format int

// The formats.
const (
	PNG Format = iota
	SVG
)

// Settings adjust a sheet. The zero value, like nil, gives a PNG.
type Settings struct {
	Format Format

	// Title heads the page. Empty means "Spectral clustering".
	Title string

	// Threads bounds the goroutines of the passes over the graph. Zero means GOMAXPROCS.
	Threads int
}

// The page, and its resolution as a PNG.
const (
	pageWidth  = 11 * vg.Inch
	pageHeight = 6.2 * vg.Inch
	margin     = 0.2 * vg.Inch
	dpi        = 120
)

// Write draws the clustering r of g on w. For a result of cluster.Assign, which has no
// eigenvalues, the sizes take the spectrum's place too. One of cluster.Communities shows
// the eigenvalues of its Choice.
func Write(ctx context.Context, w io.Writer, g *sparse.Graph, r *cluster.Result, settings *Settings) error {
	return wholeSubject(g, "nodes", settings).writeMatrix(ctx, w, r, settings)
}

// WriteShare is Write for a graph that is spread over processes, all of which must call it.
// The share must have been kept. Only process 0 uses w.
func WriteShare(ctx context.Context, w io.Writer, share *cluster.Share, r *cluster.ShareResult, settings *Settings) error {
	ranks, offsets, columns, weights, err := share.Rows()
	if err != nil {
		return err
	}
	g, err := dist.New(ranks, dist.Rows{Offsets: offsets, Columns: columns, Weights: weights}, max(cmp.Or(settings, new(Settings)).Threads, 0))
	if err != nil {
		return fmt.Errorf("sheet: %w", err)
	}
	if ranks.Rank() > 0 {
		w = io.Discard
	}
	in := input.Part(g)
	return comm.Agree(ranks, subject{in, in.Rows(), g.Edges, "nodes"}.writeMatrix(ctx, w, cmp.Or(r, new(cluster.ShareResult)).Result, settings))
}

func (g subject) writeMatrix(ctx context.Context, w io.Writer, r *cluster.Result, settings *Settings) error {
	return g.write(ctx, w, r, settings, func(c draw.Canvas, _ int) error {
		newDensity(g.rows, r).draw(c)
		return nil
	})
}

// write draws a page whose right half is the picture.
func (g subject) write(ctx context.Context, w io.Writer, r *cluster.Result, settings *Settings, picture func(c draw.Canvas, threads int) error) error {
	s := *cmp.Or(settings, new(Settings))
	err := cmp.Or(argument.NotNil("sheet: the context", ctx), argument.NotNil("sheet: the writer", w))
	if err == nil && s.Format != PNG && s.Format != SVG {
		err = fmt.Errorf("sheet: Format is %d; it must be PNG or SVG", s.Format)
	}
	if err := cmp.Or(g.rows.Agree(err), g.check(r)); err != nil {
		return err
	}
	var page vg.CanvasWriterTo
	switch s.Format {
	case PNG:
		page = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(pageWidth, pageHeight), vgimg.UseDPI(dpi))}
	case SVG:
		page = svgPage{vgsvg.New(pageWidth, pageHeight)}
	}
	c := draw.New(page)
	c.SetColor(color.White)
	c.Fill(c.Path())
	c = drawHeading(draw.Crop(c, margin, -margin, margin/2, -margin), cmp.Or(s.Title, "Spectral clustering"), g.describe(r), s.Format)

	split := 0.42 * c.Size().X
	left, right := draw.Crop(c, 0, split-c.Size().X, 0, 0), draw.Crop(c, split+margin, 0, 0, 0)
	sizes := sizesPlot(r.Sizes, g.unit)
	switch {
	case len(r.Values) == 0 && r.Choice != nil && len(r.Choice.Values) > 0:
		drawStacked(left, choicePlot(r.Choice), sizes)
	case len(r.Values) == 0:
		sizes.Draw(left)
	default:
		next, err := g.nextValue(ctx, r)
		if err != nil {
			return fmt.Errorf("sheet: %w", err)
		}
		drawStacked(left, spectrumPlot(r.Values, next), sizes)
	}
	if err := g.rows.Agree(ctx.Err()); err != nil {
		return err
	}
	if err := picture(right, s.Threads); err != nil {
		return fmt.Errorf("sheet: %w", err)
	}
	_, err = page.WriteTo(w)
	return err
}

// An svgPage mends what vgsvg writes. That names only a font which few systems have
// (Arial has the same widths), and calls its PNG images JPEG.
type svgPage struct{ *vgsvg.Canvas }

func (p svgPage) WriteTo(w io.Writer) (int64, error) {
	var text strings.Builder
	if _, err := p.Canvas.WriteTo(&text); err != nil {
		return 0, err
	}
	mended := strings.NewReplacer(":Liberation Sans;", ":Liberation Sans,Arial,sans-serif;", `"data:image/jpg;`, `"data:image/png;`).Replace(text.String())
	n, err := io.WriteString(w, mended)
	return int64(n), err
}

// drawHeading returns what is left of c below the heading.
func drawHeading(c draw.Canvas, title, facts string, format Format) draw.Canvas {
	large, small := textStyle(15), textStyle(11)
	small.Color = grey
	stretch := vg.Length(1)
	if format == SVG {
		stretch = 1.15 // The viewer may have only a wider font.
	}
	start := c.Max.X - stretch*small.Width(facts)
	room := (start - c.Min.X - margin) / stretch
	c.FillText(large, vg.Point{X: c.Min.X, Y: c.Max.Y - 15}, shorten(title, large, room))
	c.FillText(small, vg.Point{X: start, Y: c.Max.Y - 14}, facts)
	return draw.Crop(c, 0, 0, 0, -30)
}
