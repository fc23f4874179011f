package main

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/cluster/sheet"
	"github.com/qrcut/qrcut/sparse"
)

const plotUsage = "the spectrum, the sizes and the ordered matrix, or the points, on one sheet: .png or .svg"

var plotFormats = map[string]sheet.Format{".png": sheet.PNG, ".svg": sheet.SVG}

func plotFormat(name string) (sheet.Format, bool) {
	format, ok := plotFormats[strings.ToLower(filepath.Ext(name))]
	return format, ok
}

func checkPlotName(name string) error {
	if _, ok := plotFormat(name); !ok {
		return fmt.Errorf("%s: the name must end in .png or .svg", name)
	}
	return nil
}

func (j *clusterJob) writePlot(ctx context.Context, g *sparse.Graph, res *cluster.Result) error {
	return j.write(&j.plot, func(w io.Writer) error {
		j.progress.begin("drawing the plot")
		if j.points.wanted() {
			return sheet.WritePoints(ctx, w, j.points.graph, res, j.plotSettings())
		}
		return sheet.Write(ctx, w, g, res, j.plotSettings())
	})
}

func (j *clusterJob) plotSettings() *sheet.Settings {
	format, _ := plotFormat(j.plot.name)
	return &sheet.Settings{Format: format, Title: j.title(), Threads: j.settings.Threads}
}

func (j *clusterJob) title() string {
	switch n := len(j.graphs); n {
	case 0:
		return "A generated block model"
	case 1:
		return filepath.Base(inputName(j.graphs[0]))
	default:
		return fmt.Sprintf("%s and %d more", filepath.Base(inputName(j.graphs[0])), n-1)
	}
}
