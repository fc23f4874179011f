package cluster_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/sparse/knn"
)

func ExamplePoints() {
	// A ring of 100 points lies around one of 50.
	rings := mat.NewDense(150, 2, nil)
	for i := range 150 {
		radius := 2 - float64(i/100)
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / (50 * radius))
		rings.SetRow(i, []float64{radius * cos, radius * sin})
	}
	res, err := cluster.Points(context.Background(), rings, 0, nil) // 0 finds the number.
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res.Sizes, res.Labels[0], res.Labels[149])
	// Output: [100 50] 0 1
}

func ExampleNewPointModel() {
	ctx := context.Background()
	points, err := knn.FromFloat32([]float32{9, 1, 8, 0, 5, 1, 7, 1, 1, 6, 0, 9, 1, 8}, 2)
	if err != nil {
		log.Fatal(err)
	}
	g, err := cluster.NewPointGraph(ctx, points, &cluster.PointSettings{Metric: knn.Cosine})
	if err != nil {
		log.Fatal(err)
	}
	res, err := g.Spectral(ctx, 2, nil)
	if err != nil {
		log.Fatal(err)
	}
	model, err := cluster.NewPointModel(g, res)
	if err != nil {
		log.Fatal(err)
	}
	fresh, err := knn.FromFloat32([]float32{0.1, 0.5, 300, 20}, 2)
	if err != nil {
		log.Fatal(err)
	}
	labels, err := model.PredictPoints(ctx, fresh)
	fmt.Println(res.Labels, labels, err)
	// Output: [0 0 0 0 1 1 1] [1 0] <nil>
}
