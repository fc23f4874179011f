package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/internal/wording"
	"github.com/qrcut/qrcut/sparse"
)

func (a *app) readModel(name string) (m *cluster.Model, err error) {
	a.beginReading(name)
	f := os.Stdin
	if name != standardStream {
		if f, err = os.Open(name); err == nil {
			defer func() { err = errors.Join(err, f.Close()) }()
		}
	}
	if err == nil {
		m, err = cluster.ReadModel(bufio.NewReader(f))
	}
	return m, modelError(name, err)
}

// modelError says which file err, if it is not nil, is about.
func modelError(name string, err error) error {
	if pe, ok := errors.AsType[*fs.PathError](err); ok {
		err = pe.Err
	}
	if err != nil {
		return fmt.Errorf("%s: %s", inputName(name), message(wording.Spell(flagFor).Error(err)))
	}
	return nil
}

func (a *app) checkModelName(name string) error {
	if name == standardStream && isTerminal(a.stdout) {
		return errors.New("a model is binary, and standard output is a terminal; name a file")
	}
	return checkUncompressed(name)
}

// loadWarmStart reads the model of --warm-start.
func (j *clusterJob) loadWarmStart() error {
	if j.warmStart == "" {
		return nil
	}
	m, err := j.readModel(j.warmStart)
	if err != nil {
		return err
	}
	return j.startFrom(m)
}

// startFrom takes m for the warm start. If it was made with a k, that stands unless
// -k or --resolution asks for another.
func (j *clusterJob) startFrom(m *cluster.Model) error {
	j.settings.WarmStart = m
	switch {
	case j.k != 0:
		return nil
	case m.HasEmbedding() && j.settings.Resolution == 0:
		j.k = m.Clusters()
		return nil
	}
	return j.checkWithoutK()
}

func (j *clusterJob) newModel(g *sparse.Graph, res *cluster.Result) (*cluster.Model, error) {
	if j.points.wanted() {
		return cluster.NewPointModel(j.points.graph, res)
	}
	return cluster.NewModel(g, res)
}

func (j *clusterJob) writeModel(g *sparse.Graph, res *cluster.Result) error {
	return j.write(&j.model, func(w io.Writer) error {
		j.progress.begin("saving the model")
		m, err := j.newModel(g, res)
		if err == nil {
			_, err = m.WriteTo(w)
		}
		return err
	})
}
