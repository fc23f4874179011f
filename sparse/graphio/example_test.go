package graphio_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/graphio"
)

func ExampleRead() {
	const export = "Source;Target;Weight\r\nAnn;Bob;0,5\r\nBob;Cy;2\r\n"
	g, err := graphio.Read(context.Background(), strings.NewReader(export), "friends.csv", &graphio.Settings{
		Notice: func(text string) { fmt.Println(text) },
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(g.Nodes(), "nodes;", g.ID(1), "has degree", g.Degrees()[1])
	// Output:
	// edge list separated by semicolons: nodes in columns "Source" and "Target", weights in column "Weight" with decimal commas
	// 3 nodes; Bob has degree 2.5
}

// A file that can be read in two ways is refused until a setting says which.
func ExampleSettings() {
	const roads = "from,to,km\nA,B,12\nB,C,7\n"
	ctx := context.Background()
	_, err := graphio.Read(ctx, strings.NewReader(roads), "roads.csv", nil)
	fmt.Println(err)

	g, err := graphio.Read(ctx, strings.NewReader(roads), "roads.csv", &graphio.Settings{Unweighted: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(g.Edges(), "edges")
	// Output:
	// roads.csv: no column is called weight, but "km" may hold weights; name a column, as in WeightColumn 3, or use Unweighted
	// 2 edges
}

func ExampleWrite() {
	ctx := context.Background()
	g, err := graphio.Read(ctx, strings.NewReader("1 2\n2 3\n"), "", nil)
	if err != nil {
		log.Fatal(err)
	}
	if err := graphio.Write(ctx, os.Stdout, "path.mtx", g, nil); err != nil {
		log.Fatal(err)
	}
	// Output:
	// %%MatrixMarket matrix coordinate pattern symmetric
	// 3 3 2
	// 2 1
	// 3 2
}

func ExampleNewLabelWriter() {
	ids := sparse.StringIDs([]string{"Ann", "Bo", "Cy, Jr."}) // or a graph's IDs()
	labels := []int{0, 0, 1}
	w, err := graphio.NewLabelWriter(os.Stdout, "labels.csv", len(labels))
	if err != nil {
		log.Fatal(err)
	}
	if err := errors.Join(w.WriteLabels(ids, labels), w.Close()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// node,cluster
	// Ann,0
	// Bo,0
	// "Cy, Jr.",1
}

func ExampleNewRowWriter() {
	embedding := mat.NewDense(2, 2, []float64{0.5, 0.25, 0.5, -0.25})
	w, err := graphio.NewRowWriter(os.Stdout, "embedding.json", 2, []string{"v1", "v2"})
	if err != nil {
		log.Fatal(err)
	}
	if err := errors.Join(w.WriteRows(sparse.IDs{}, embedding), w.Close()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// [
	// {"node":"0","v1":0.5,"v2":0.25},
	// {"node":"1","v1":0.5,"v2":-0.25}
	// ]
}

func ExampleReadPoints() {
	const csv = "id,length,width,species\nann,5.1,3.5,setosa\nbob,7,3.2,versicolor\n"
	s := &graphio.PointSettings{IgnoreColumns: []string{"species"}, Stdin: strings.NewReader(csv)}
	t, err := graphio.ReadPoints(context.Background(), "-", s)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(t.Columns, t.IDs.Strings(), t.Points.Row(nil, 1))
	// Output: [length width] [ann bob] [7 3.2]
}
