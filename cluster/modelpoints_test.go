package cluster_test

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/internal/testgraph"
	"github.com/qrcut/qrcut/sparse/knn"
)

const goldenPoints = "testdata/v3-points.model"

func bytesOf(m *cluster.Model) []byte {
	var file bytes.Buffer
	must(m.WriteTo(&file))
	return file.Bytes()
}

func TestPointModelPlacesPoints(t *testing.T) {
	for _, settings := range []cluster.PointSettings{{}, {Metric: knn.Cosine}, {Standardize: true, Columns: []string{"x", "", "ż"}}} {
		old, fresh := threeBlobs(1), threeBlobs(2)
		g := old.graph(t, &settings)
		// Six clusters have borders, at which a vote could differ from a point's own label.
		for _, k := range []int{3, 6} {
			res := must(g.Spectral(t.Context(), k, nil))
			m := must(cluster.ReadModel(bytes.NewReader(bytesOf(must(cluster.NewPointModel(g, res))))))
			if m.Nodes() != 301 || m.Clusters() != k || m.Dims() != 3 || m.Metric() != settings.Metric || !slices.Equal(m.Columns(), settings.Columns) {
				t.Errorf("%+v: %d points, %d clusters, %v, columns %q", settings, m.Nodes(), m.Clusters(), m.Metric(), m.Columns())
			}
			if !slices.Equal(must(m.PredictPoints(t.Context(), old.points())), res.Labels) {
				t.Errorf("%+v, k = %d: the model's own points get other labels", settings, k)
			}
			if k == 3 && !slices.Equal(must(m.PredictPoints(t.Context(), fresh.points())), fresh.classes) {
				t.Errorf("%+v: new points miss their blob", settings)
			}
		}
	}
}

func TestPointModelKeepsToPoints(t *testing.T) {
	m, barbell := must(cluster.ReadModel(bytes.NewReader(must(os.ReadFile(goldenPoints))))), testgraph.Barbell()
	points := threeBlobs(1).points()
	_, err := m.PredictPoints(t.Context(), points)
	wantError(t, err, "have 3 dimensions and those of the model have 2")
	_, err = m.Predict(t.Context(), barbell)
	wantError(t, err, "made of points")
	_, err = cluster.Spectral(t.Context(), barbell, 2, &cluster.Settings{WarmStart: m})
	wantError(t, err, "WarmStart is a model of points")
	_, err = must(cluster.NewModel(barbell, spectral(t, barbell, 2, nil))).PredictPoints(t.Context(), points)
	wantError(t, err, "made of a graph")
}

// The golden file was put together from docs/models.md, by another program. It has the points
// (1, 10), (1, 30), (5, 10) and (5, 30), standardized, and the first two are a cluster.
func TestPointModelGoldenFile(t *testing.T) {
	file := must(os.ReadFile(goldenPoints))
	m := must(cluster.ReadModel(bytes.NewReader(file)))
	if labels := must(m.PredictPoints(t.Context(), must(knn.FromFloat32([]float32{5, 30, 2, 12, 4, 12}, 2)))); digits(labels) != "101" {
		t.Errorf("labels %v", labels)
	}
	points := must(knn.FromFloat32([]float32{1, 10, 1, 30, 5, 10, 5, 30}, 2))
	g := must(cluster.NewPointGraph(t.Context(), points, &cluster.PointSettings{Standardize: true, Columns: []string{"age", "größe"}}))
	if made := must(cluster.NewPointModel(g, &cluster.Result{Labels: []int{0, 0, 1, 1}, Sizes: []int{2, 2}})); !bytes.Equal(bytesOf(made), file) {
		t.Errorf("the model is written as\n%x", bytesOf(made))
	}
}

func TestDamagedPointModels(t *testing.T) {
	file := must(os.ReadFile(goldenPoints))
	for at := range file {
		flipped := slices.Clone(file)
		flipped[at] ^= 0x10
		for _, damaged := range [][]byte{file[:at], flipped, append(slices.Clone(file), file[at])} {
			if _, err := cluster.ReadModel(bytes.NewReader(damaged)); err == nil {
				t.Fatalf("damage at byte %d went unnoticed", at)
			}
		}
	}
	// These have the right checksums.
	for _, c := range []struct {
		at    int
		value any
		want  string
	}{
		{12, uint32(16), "flags"},
		{12, uint32(2), "flags"},
		{16, uint32(math.MaxInt32), "cut short"},
		{20, uint32(5), "5 clusters of 4 points"},
		{24, uint32(0), "0 dimensions"},
		{24, uint32(math.MaxUint32), "cut short"},
		{28, uint64(math.MaxUint64), "cut short"},
		{40, int32(2), "the label 2"},
		{56, float32(math.NaN()), "NaN"},
		{104, -1.0, "the deviation -1"},
		{120, uint64(99), "do not add up"},
	} {
		forged := slices.Clone(file)
		must(binary.Encode(forged[c.at:], binary.LittleEndian, c.value))
		for _, end := range []int{36, len(forged) - 4} {
			binary.LittleEndian.PutUint32(forged[end:], crc32.Checksum(forged[:end], crc32.MakeTable(crc32.Castagnoli)))
		}
		_, err := cluster.ReadModel(bytes.NewReader(forged))
		wantError(t, err, c.want)
	}
}
