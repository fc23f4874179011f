package knn_test

import (
	"context"
	"fmt"
	"log"

	"github.com/qrcut/qrcut/sparse/knn"
)

func ExampleSearch() {
	points, err := knn.FromFloat32([]float32{0, 0, 3, 4, 3, 0, 0, 1}, 2)
	if err != nil {
		log.Fatal(err)
	}
	near, err := knn.Search(context.Background(), points, 2, nil)
	if err != nil {
		log.Fatal(err)
	}
	for i := range points.Len() {
		fmt.Printf("%d %.2f\n", near.Indices[i*near.K:][:near.K], near.Distances[i*near.K:][:near.K])
	}
	// Output:
	// [3 2] [1.00 3.00]
	// [2 3] [4.00 4.24]
	// [0 3] [3.00 3.16]
	// [0 2] [1.00 3.16]
}
