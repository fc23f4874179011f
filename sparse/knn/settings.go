package knn

import (
	"fmt"
	"slices"

	"github.com/qrcut/qrcut/internal/argument"
)

// A Metric is a way to measure the distance between two points.
type Metric int

// The metrics.
const (
	Euclidean Metric = iota // ‖x − y‖
	Cosine                  // 1 − x·y/(‖x‖‖y‖), which no row of zeros has
)

var metricNames = []string{Euclidean: "euclidean", Cosine: "cosine"}

func (m Metric) valid() bool { return m == Euclidean || m == Cosine }

// String returns "euclidean" or "cosine".
func (m Metric) String() string {
	if !m.valid() {
		return fmt.Sprintf("Metric(%d)", int(m))
	}
	return metricNames[m]
}

// MarshalText returns the same text as String.
func (m Metric) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText sets m from "euclidean" or "cosine".
func (m *Metric) UnmarshalText(text []byte) error {
	if err := argument.NotNil("knn: the Metric to set", m); err != nil {
		return err
	}
	i := slices.Index(metricNames, string(text))
	if i < 0 {
		return fmt.Errorf("%q is not euclidean or cosine", text)
	}
	*m = Metric(i)
	return nil
}

// Settings adjust a search. The zero value, like nil, selects the defaults.
type Settings struct {
	// Metric is the distance. Zero is Euclidean.
	Metric Metric

	// Exact asks for the true neighbours whatever they cost, which in many dimensions
	// grows as the square of the number of points.
	Exact bool

	// Seed selects the random choices of an approximate search. The same points,
	// settings and build give the same result at any number of threads.
	Seed uint64

	// Threads is the number of goroutines at work. Zero means GOMAXPROCS.
	Threads int

	// Progress, if not nil, is called now and then with the share of the work that is
	// done, on the goroutine that called the search. It never falls, and ends at 1.
	Progress func(done float64)
}

func (s *Settings) resolve() (Settings, error) {
	switch {
	case s == nil:
		return Settings{}, nil
	case !s.Metric.valid():
		return Settings{}, fmt.Errorf("knn: %v is not Euclidean or Cosine", s.Metric)
	case s.Threads < 0:
		return Settings{}, fmt.Errorf("knn: %d threads: need 1 or more, or 0 for all", s.Threads)
	}
	return *s, nil
}
