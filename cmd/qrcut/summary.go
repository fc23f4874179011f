package main

import (
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/dustin/go-humanize"

	"github.com/qrcut/qrcut/internal/wording"
)

// A summary is text for people: lines that each have a heading.
type summary []struct{ heading, text string }

func (s *summary) addf(heading, format string, args ...any) {
	*s = append(*s, summary{{heading, fmt.Sprintf(format, args...)}}...)
}

func (s *summary) addEach(heading string, texts []string) {
	for _, text := range texts {
		s.addf(heading, "%s", text)
	}
}

// format aligns the lines, and wraps them if w is a terminal.
func (s summary) format(w io.Writer) string {
	indent, width := 0, 0
	for _, line := range s {
		indent = max(indent, len(line.heading)+2)
	}
	if isTerminal(w) {
		width = max(terminalWidth(w)-indent, 20)
	}
	var out strings.Builder
	for _, line := range s {
		heading := line.heading
		for _, text := range wrap(printable(line.text), width) {
			fmt.Fprintf(&out, "%-*s%s\n", indent, heading, text)
			heading = ""
		}
	}
	return out.String()
}

// wrap breaks text at spaces into lines of the given width, of which 0 is none.
func wrap(text string, width int) (lines []string) {
	for i, word := range strings.Split(text, " ") {
		if last := len(lines) - 1; i > 0 && (width == 0 || utf8.RuneCountInString(lines[last]+word) < width) {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

// printable keeps text that came from a file from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// summarize ends a command's work with s on standard error, unless it is to be quiet.
func (a *app) summarize(s summary) {
	a.progress.stop()
	if !a.quiet {
		a.printf("%s", s.format(a.stderr))
	}
}

// conclude is summarize for work whose outputs are still to be committed.
func (a *app) conclude(s summary) error {
	err := a.commit()
	if err == nil {
		a.summarize(s)
	}
	return err
}

// addSaved names the files that were written.
func (s *summary) addSaved(a *app) {
	if files := a.savedFiles(); len(files) > 0 {
		s.addf("wrote", "%s", strings.Join(files, ", "))
	}
}

func (j *clusterJob) summary(r *clusterReport) (s summary) {
	s.addPoints(r.Points)
	s.addf("graph", "%v", r.graphCounts)
	s.addEach("assumed", r.Notices)
	switch {
	case r.Evidence != nil:
		s.addf("spectrum", "%v", r.AutoK)
		s.addf("evidence", "%v", r.Evidence)
	case r.AutoK != nil:
		s.addf("auto k", "%v", r.AutoK)
	}
	if len(r.Tuning) > 0 {
		s.addf("tuned", "--regularize %g, the best of %s", r.Regularize, plural(len(r.Tuning), "value"))
	}
	if r.Moved != nil {
		s.addf("refined", "%s moved", plural(*r.Moved, "node"))
	}
	s.addf("clusters", "%v", r.partition)
	solver := r.Solver.String()
	if r.embedded != nil {
		s.addf("eigenvalues", "%s", elide(r.Eigenvalues, 3, 2, func(x float64) string { return fmt.Sprintf("%.6g", x) }))
		solver += fmt.Sprintf(", residual %.1e", r.Residual)
	}
	s.addf("quality", "modularity %.4f, multi-way cut %.6g", r.Modularity, r.MultiwayCut)
	if r.agreement != nil {
		s.addf("truth", "ARI %.4f against the planted blocks, where 1 is a perfect match", r.ARI)
	}
	if r.Points == nil || r.embedded != nil { // Without k, points need no eigenvectors.
		s.addf("solver", "%s (%s, %s, %s)", solver, r.Backend, r.Kernel, plural(r.Threads, "thread"))
	}
	if len(r.Ranks) > 0 {
		var peak, sent int64
		for _, w := range r.Ranks {
			peak, sent = max(peak, w.PeakBytes), max(sent, w.SentBytes)
		}
		s.addf("ranks", "%d; each held at most %s and sent at most %s", len(r.Ranks), wording.Bytes(peak), wording.Bytes(sent))
	}
	t := r.Seconds
	stages := fmt.Sprintf("solve %s, assign %s", secondsText(t.Solve), secondsText(t.Assign))
	if t.Search != nil {
		stages = fmt.Sprintf("search %s, %s", secondsText(*t.Search), stages)
	}
	if len(j.graphs) > 0 {
		stages = fmt.Sprintf("read %s, %s", secondsText(t.Read), stages)
	}
	s.addf("time", "%s in all: %s", secondsText(t.Total), stages)
	s.addSaved(j.app)
	s.addEach("warning", r.Warnings)
	return s
}

// String gives the values on both sides of the threshold.
func (c *kChoice) String() string {
	above := 0
	for above < len(c.Values) && c.Values[above] > c.Threshold {
		above++
	}
	text := fmt.Sprintf("%s above the level of chance, %.3f", plural(above, "eigenvalue"), c.Threshold)
	switch {
	case c.Limited && above == 0:
		return "the largest eigenvalues are too close for a glance to count them"
	case c.Limited:
		text = "at least " + text
	case above > 0 && above < len(c.Values):
		text += fmt.Sprintf(" (the last is %.3f, the next %.3f)", c.Values[above-1], c.Values[above])
	}
	return text
}

func (e *evidence) String() string {
	switch {
	case e.Chance:
		return "none beyond chance"
	case e.Saving <= 0:
		return "faint, so the clusters may be partly chance"
	case e.Resolution == 0:
		return fmt.Sprintf("the spectrum's clusters save %.2g bits an edge", e.Saving)
	}
	return fmt.Sprintf("the clusters at resolution %.3g save %.2g bits an edge", e.Resolution, e.Saving)
}

func (w solverWork) String() string {
	text := w.Method + ", " + plural(w.Products, "product")
	if w.Iterations > 0 {
		text += ", " + plural(w.Iterations, "iteration")
	}
	return text
}

func (c graphCounts) String() string {
	edge := "edge"
	if c.Weighted {
		edge = "weighted edge"
	}
	parts := []string{plural(c.Nodes, "node"), plural(c.Edges, edge)}
	if c.SelfLoops > 0 {
		parts = append(parts, plural(c.SelfLoops, "self-loop"))
	}
	if c.Components > 0 {
		parts = append(parts, plural(c.Components, "component"))
	}
	return strings.Join(parts, ", ")
}

func (p partition) String() string {
	text := "none"
	switch sizes := elide(p.Sizes, 6, 2, count); {
	case p.K == 1:
		text = "1, of size " + sizes
	case p.K > 1:
		text = fmt.Sprintf("%s, of sizes %s", count(p.K), sizes)
	}
	if p.Unassigned > 0 {
		text += fmt.Sprintf("; %s unassigned (-1)", plural(p.Unassigned, "node"))
	}
	return text
}

// elide lists the first and the last few values.
func elide[T any](values []T, first, last int, text func(T) string) string {
	var words []string
	for i, v := range values {
		if i < first || i >= len(values)-last || len(values) == first+last+1 {
			words = append(words, text(v))
		} else if i == first {
			words = append(words, "...")
		}
	}
	return strings.Join(words, " ")
}

func count[T int | int64](n T) string { return humanize.Comma(int64(n)) }

func plural[T int | int64](n T, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return count(n) + " " + noun
}

func secondsText(s float64) string {
	switch {
	case s < 0.001:
		return "<1 ms"
	case s < 0.9995:
		return fmt.Sprintf("%.0f ms", 1000*s)
	case s < 100:
		return fmt.Sprintf("%.1f s", s)
	}
	return fmt.Sprintf("%.0f s", s)
}
