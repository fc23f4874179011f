package sheet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image/color"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/internal/argument"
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
	return write(ctx, w, g, r, settings, "nodes", func(c draw.Canvas, threads int) error {
		newDensity(g, r, threads).draw(c)
		return nil
	})
}

// write draws a page about nodes or points, as unit calls them. Its right half is the picture.
func write(ctx context.Context, w io.Writer, g *sparse.Graph, r *cluster.Result, settings *Settings, unit string, picture func(c draw.Canvas, threads int) error) error {
	s := *cmp.Or(settings, new(Settings))
	if err := cmp.Or(argument.NotNil("sheet: the context", ctx), argument.NotNil("sheet: the writer", w), check(g, r)); err != nil {
		return err
	}
	var page vg.CanvasWriterTo
	switch s.Format {
	case PNG:
		page = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(pageWidth, pageHeight), vgimg.UseDPI(dpi))}
	case SVG:
		page = svgPage{vgsvg.New(pageWidth, pageHeight)}
	default:
		return fmt.Errorf("sheet: Format is %d; it must be PNG or SVG", s.Format)
	}
	c := draw.New(page)
	c.SetColor(color.White)
	c.Fill(c.Path())
	c = drawHeading(draw.Crop(c, margin, -margin, margin/2, -margin), cmp.Or(s.Title, "Spectral clustering"), describe(g, r, unit), s.Format)

	split := 0.42 * c.Size().X
	left, right := draw.Crop(c, 0, split-c.Size().X, 0, 0), draw.Crop(c, split+margin, 0, 0, 0)
	sizes := sizesPlot(r.Sizes, unit)
	switch {
	case len(r.Values) == 0 && r.Choice != nil && len(r.Choice.Values) > 0:
		drawStacked(left, choicePlot(r.Choice), sizes)
	case len(r.Values) == 0:
		sizes.Draw(left)
	default:
		next, err := nextValue(ctx, g, r, s.Threads)
		if err != nil {
			return fmt.Errorf("sheet: %w", err)
		}
		drawStacked(left, spectrumPlot(r.Values, next), sizes)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := picture(right, s.Threads); err != nil {
		return fmt.Errorf("sheet: %w", err)
	}
	_, err := page.WriteTo(w)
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

// check returns an error unless r is a clustering of g.
func check(g *sparse.Graph, r *cluster.Result) error {
	switch {
	case g == nil || r == nil || len(r.Sizes) == 0 || g.Nodes() == 0:
		return errors.New("sheet: the graph or the result is empty")
	case len(r.Labels) != g.Nodes():
		return fmt.Errorf("sheet: the result has %d labels and the graph %d nodes", len(r.Labels), g.Nodes())
	}
	sizes := make([]int, len(r.Sizes))
	for i, c := range r.Labels {
		if c < -1 || c >= len(sizes) {
			return fmt.Errorf("sheet: node %d has label %d; it must be from -1 to %d", i, c, len(sizes)-1)
		}
		if c >= 0 {
			sizes[c]++
		}
	}
	if !slices.Equal(sizes, r.Sizes) {
		return errors.New("sheet: the result's Sizes are not those of its Labels")
	}
	return nil
}

func describe(g *sparse.Graph, r *cluster.Result, unit string) string {
	text := fmt.Sprintf("%s %s, %s edges, k = %s", grouped(int64(g.Nodes())), unit, grouped(g.Edges()), grouped(int64(len(r.Sizes))))
	if r.Unassigned > 0 {
		text += fmt.Sprintf(", %s unassigned", grouped(int64(r.Unassigned)))
	}
	if !r.Converged {
		text += ", not converged"
	}
	return text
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
