package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/cluster/score"
	"github.com/qrcut/qrcut/sparse/graphio"
)

// The columns of pointClasses.
const (
	withK = iota
	sklearnWithK
	withoutK
	leidenWithoutK
	pointMethods
)

// pointClasses scores the clusters of each set of points in the data against its classes.
func (b *bench) pointClasses(ctx context.Context) (string, error) {
	folder := filepath.Join(b.data, "points")
	files, err := filepath.Glob(filepath.Join(folder, "*.csv.gz"))
	if err != nil || files == nil {
		return "", errors.Join(err, fmt.Errorf("%s has no NAME.csv.gz; set -data", folder))
	}
	var p page
	p.printf("AMI against the classes. With no k, the number of clusters follows; Leiden runs on qrcut's graph until nothing moves.\n\n")
	p.header("points", "k", "qrcut", "scikit-learn", "qrcut, no k", "Leiden")
	var means [pointMethods]float64
	lead := math.Inf(1)
	for _, file := range files {
		name := strings.TrimSuffix(filepath.Base(file), ".csv.gz")
		classes, k, err := readClasses(filepath.Join(folder, name+".truth"))
		if err != nil {
			return "", err
		}
		found, err := b.labelPoints(ctx, file, k)
		if err != nil {
			return "", fmt.Errorf("%s: %w", name, err)
		}
		cells := []any{name, k}
		var scores [pointMethods]float64
		for m, labels := range found {
			scores[m], err = score.AMI(labels, classes)
			if err != nil {
				return "", fmt.Errorf("%s: %w", name, err)
			}
			means[m] += scores[m] / float64(len(files))
			cell := fmt.Sprintf("%.3f", scores[m])
			if m >= withoutK {
				cell += fmt.Sprintf(" (%d)", slices.Max(labels)+1)
			}
			cells = append(cells, cell)
		}
		p.row(cells...)
		lead = min(lead, scores[withK]-scores[sklearnWithK])
	}
	p.meanRow(means[:])
	p.printf("\n")
	p.target(fmt.Sprintf("Mean AMI with the true k: %.4f", means[withK]), "≥ 0.84", means[withK] >= 0.84)
	p.target(fmt.Sprintf("Least lead over scikit-learn: %+.3f", lead), "≥ −0.04", lead >= -0.04)
	return p.String(), nil
}

// readClasses reads an integer for each point, and returns how many differ.
func readClasses(path string) (classes []int, k int, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, 0, err
	}
	for word := range strings.FieldsSeq(string(text)) {
		class, err := strconv.Atoi(word)
		if err != nil {
			return nil, 0, fmt.Errorf("%s: %w", path, err)
		}
		classes = append(classes, class)
	}
	return classes, len(slices.Compact(slices.Sorted(slices.Values(classes)))), nil
}

// labelPoints returns the labels that each method gives the points in a file.
func (b *bench) labelPoints(ctx context.Context, file string, k int) (found [pointMethods][]int, err error) {
	table, err := graphio.ReadPoints(ctx, file, nil)
	if err != nil {
		return found, err
	}
	g, err := cluster.NewPointGraph(ctx, table.Points, nil)
	if err != nil {
		return found, err
	}
	var graph bytes.Buffer
	path := b.path("neighbours", ".mtx")
	given, errGiven := g.Spectral(ctx, k, nil)
	chosen, errChosen := g.Communities(ctx, nil)
	errWrite := graphio.Write(ctx, &graph, path, g.Graph(), nil)
	if err := errors.Join(errGiven, errChosen, errWrite, os.WriteFile(path, graph.Bytes(), 0o644)); err != nil {
		return found, err
	}
	reply, err := output(ctx, nil, python, "bench/peers/classes.py", file, strconv.Itoa(k), path)
	if err != nil {
		return found, err
	}
	var peers struct{ Spectral, Leiden []int }
	err = errors.Join(json.Unmarshal(reply, &peers), os.Remove(path))
	return [...][]int{withK: given.Labels, sklearnWithK: peers.Spectral, withoutK: chosen.Labels, leidenWithoutK: peers.Leiden}, err
}
