package cluster_test

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	jbsparse "github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/cluster/score"
	"github.com/qrcut/qrcut/cluster/sheet"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/comm/commtest"
	"github.com/qrcut/qrcut/internal/testgraph"
	"github.com/qrcut/qrcut/lapack"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/eigen"
	"github.com/qrcut/qrcut/sparse/graphio"
	"github.com/qrcut/qrcut/sparse/graphio/parquet"
	"github.com/qrcut/qrcut/sparse/knn"
	"github.com/qrcut/qrcut/sparse/sbm"
)

// api holds every exported function and method of the packages in apiFolders. Package
// mpi, which needs a build tag, has a test of its own.
var api = []any{
	cluster.Assign, cluster.Communities, cluster.FindRotation, cluster.Memory, cluster.NewModel, cluster.NewShare, cluster.ReadModel,
	cluster.Spectral, cluster.SpectralAuto, cluster.SpectralEach,
	(*cluster.Model).Clusters, (*cluster.Model).HasEmbedding, (*cluster.Model).Label, (*cluster.Model).Nodes, (*cluster.Model).Predict, (*cluster.Model).WriteTo,
	cluster.NewPointGraph, cluster.NewPointModel, cluster.Points,
	(*cluster.PointGraph).Communities, (*cluster.PointGraph).Graph, (*cluster.PointGraph).Points, (*cluster.PointGraph).Spectral,
	(*cluster.PointGraph).SpectralAuto, (*cluster.PointGraph).Stats,
	(*cluster.Model).Columns, (*cluster.Model).Dims, (*cluster.Model).Metric, (*cluster.Model).Standardized, (*cluster.Model).PredictPoints,
	(*cluster.Rotation).Apply, (*cluster.Rotation).Labels, (*cluster.Rotation).Same,
	(*cluster.Result).Strengths, (*cluster.Settings).Validate, (*cluster.Share).Spectral,
	(*cluster.Share).Communities, (*cluster.Share).ID, (*cluster.Share).Profiles, (*cluster.Share).ReadModel, (*cluster.Share).Rows, (*cluster.Share).SpectralAuto, (*cluster.Share).WriteModel,
	cluster.Method.String, cluster.Operator.String, cluster.Seeding.String, cluster.Stage.String,

	score.AMI, score.ARI, score.Conductance, score.Cuts, score.ExactRecovery, score.KMeansObjective,
	score.Modularity, score.MultiwayCut, score.NormalizedCut, score.Profiles,
	sheet.Write, sheet.WritePoints, sheet.WriteShare,
	lapack.Backend, lapack.PivotedQR, lapack.Polar,

	sparse.FromCSR, sparse.FromEdges, sparse.FromGonum, sparse.FromMatrix, (*sparse.Builder).Add, (*sparse.Builder).Build,
	(*sparse.Graph).AppendID, (*sparse.Graph).Components, (*sparse.Graph).Degrees, (*sparse.Graph).Edges, (*sparse.Graph).ID,
	(*sparse.Graph).IDs, (*sparse.Graph).Lookup, (*sparse.Graph).Neighbors, (*sparse.Graph).Nodes, (*sparse.Graph).RawCSR,
	(*sparse.Graph).SelfLoops, (*sparse.Graph).Subgraph, (*sparse.Graph).ToCSR, (*sparse.Graph).Weighted, (*sparse.Graph).WithIDs,
	sparse.IntIDs, sparse.StringIDs, sparse.IDs.Ints, sparse.IDs.Strings,
	sparse.Adjacency, sparse.Laplacian, sparse.Normalized, sparse.Symmetric, (*sparse.Operator).MulBlock, (*sparse.Operator).Rows,
	sparse.Symmetrize.MarshalText, sparse.Symmetrize.String, (*sparse.Symmetrize).UnmarshalText,

	eigen.Largest, eigen.Memory, eigen.Smallest, eigen.Method.String,
	sbm.Bernoulli, sbm.EqualSizes, sbm.Generate, sbm.Probabilities,

	knn.FromFloat32, knn.FromMatrix, knn.Memory, knn.Query, knn.Search,
	(*knn.Points).Dims, (*knn.Points).Len, (*knn.Points).Row, (*knn.Points).Subset,
	knn.Metric.MarshalText, knn.Metric.String, (*knn.Metric).UnmarshalText,

	graphio.CheckNodeWrite, graphio.CheckWrite, graphio.Detect, graphio.Formats, graphio.ParseFormat, graphio.ParseHeader,
	graphio.ReadShare, graphio.WriteShare,
	graphio.Read, graphio.ReadFile, graphio.ReadFiles, graphio.ReadLabels, graphio.ReadPoints, graphio.Write, graphio.NewLabelWriter, graphio.NewRowWriter, graphio.WriteTable,
	(*graphio.NodeWriter).Close, (*graphio.NodeWriter).WriteLabels, (*graphio.NodeWriter).WriteRows,
	graphio.Header.String, (*graphio.Settings).Validate,
	parquet.Decoder, parquet.NewLabelWriter, parquet.NewRowWriter,
	(*parquet.NodeWriter).Close, (*parquet.NodeWriter).WriteLabels, (*parquet.NodeWriter).WriteRows,
}

var apiFolders = []string{".", "score", "sheet", "../lapack", "../sparse", "../sparse/eigen", "../sparse/graphio", "../sparse/graphio/parquet", "../sparse/knn", "../sparse/sbm"}

// funcName returns a name such as sparse.Graph.Nodes.
func funcName(f any) string {
	name := runtime.FuncForPC(reflect.ValueOf(f).Pointer()).Name()
	return strings.NewReplacer("(*", "", ")", "").Replace(name[strings.LastIndex(name, "/")+1:])
}

func TestAllOfTheAPIIsListed(t *testing.T) {
	for _, folder := range apiFolders {
		pkg := must(build.ImportDir(folder, 0))
		for _, file := range pkg.GoFiles {
			for _, decl := range must(parser.ParseFile(token.NewFileSet(), filepath.Join(folder, file), nil, 0)).Decls {
				f, ok := decl.(*ast.FuncDecl)
				if !ok || !f.Name.IsExported() {
					continue
				}
				name := f.Name.Name
				if f.Recv != nil {
					receiver := f.Recv.List[0].Type
					if pointer, ok := receiver.(*ast.StarExpr); ok {
						receiver = pointer.X
					}
					name = fmt.Sprint(receiver, ".", name)
				}
				if ast.IsExported(name) && !slices.ContainsFunc(api, func(f any) bool { return funcName(f) == pkg.Name+"."+name }) {
					t.Errorf("%s.%s is not listed", pkg.Name, name)
				}
			}
		}
	}
}

// samples holds arguments by their type. Each is made anew for a call, which may use it up.
type samples map[reflect.Type]func() []reflect.Value

// offer adds the zero value of T, and those that more returns.
func offer[T any](s samples, more func() []T) {
	s[reflect.TypeFor[T]()] = func() (values []reflect.Value) {
		for _, v := range append(make([]T, 1), more()...) {
			values = append(values, reflect.ValueOf(&v).Elem())
		}
		return values
	}
}

func fixed[T any](s samples, values ...T) { offer(s, func() []T { return values }) }

// awkwardArguments returns some that suit the barbell, and some that are empty or do not.
func awkwardArguments(t *testing.T, solo cluster.Group) samples {
	s, g := samples{}, testgraph.Barbell()
	res := spectral(t, g, 2, nil)
	model := must(cluster.NewModel(g, res))
	file := filepath.Join(t.TempDir(), "g.txt")
	if err := os.WriteFile(file, []byte("0 1\n1 2\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	changed := func(change func(*cluster.Result)) *cluster.Result {
		r := *res
		change(&r)
		return &r
	}
	fixed(s, t.Context())
	fixed(s, -1, 2, 6)
	fixed(s, -1, 0.5, math.NaN())
	fixed(s, "0", "g.qrg", "g.npy", file)
	fixed(s, []string{file}, []string{"a", "a"})
	fixed(s, []byte("max"))
	fixed(s, [][]any{{1}}, [][]any{{nil, struct{}{}}})
	fixed(s, []int{}, []int{-2, 9}, []int{2, 3}, res.Labels)
	offer(s, func() [][]int32 { return [][]int32{{1, 0}, {-1, 9}, {0}} })
	fixed(s, []int64{0}, []int64{0, 1, 2}, []int64{0, 3, 2}, []int64{-1, 2})
	fixed(s, []float64{}, []float64{1, 1}, []float64{math.NaN()})
	fixed[io.Writer](s, (*bytes.Buffer)(nil), io.Discard)
	offer(s, func() []io.Reader { return []io.Reader{(*bytes.Buffer)(nil), strings.NewReader("0 1\n")} })
	offer(s, func() []*mat.Dense { return []*mat.Dense{{}, mat.NewDense(6, 2, nil), mat.NewDense(1, 3, nil)} })
	fixed[mat.Matrix](s, (*mat.Dense)(nil), (*mat.SymDense)(nil), (*jbsparse.CSR)(nil), new(mat.Dense), new(mat.SymDense), new(jbsparse.CSR),
		mat.Transpose{}, mat.Transpose{Matrix: (*mat.Dense)(nil)}, res.Embedding, res.Embedding.T(), testgraph.Dense(g))
	fixed[graph.Graph](s, (*simple.UndirectedGraph)(nil), new(simple.UndirectedGraph))
	fixed(s, new(sparse.Graph), g, testgraph.Path(3))
	fixed(s, sparse.IntIDs(nil), sparse.StringIDs([]string{}), sparse.IntIDs([]int64{7, 7}))
	fixed(s, new(sparse.Operator), sparse.Adjacency(nil), sparse.Laplacian(new(sparse.Graph)), sparse.Laplacian(g))
	fixed[eigen.Operator](s, (*sparse.Operator)(nil), new(sparse.Operator), sparse.Laplacian(nil), sparse.Laplacian(g))
	fixed(s, &eigen.Settings{Start: new(mat.Dense), Known: new(mat.Dense)}, &eigen.Settings{Start: mat.NewDense(1, 1, nil)},
		&eigen.Settings{Known: mat.NewDense(6, 2, nil)}, &eigen.Settings{Preconditioner: (*sparse.Operator)(nil)}, &eigen.Settings{MaxWidth: -1})
	fixed(s, &cluster.Settings{WarmStart: new(cluster.Model)}, &cluster.Settings{WarmStart: model}, &cluster.Settings{Threads: -1}, &cluster.Settings{Solver: 9})
	points := must(cluster.NewPointGraph(t.Context(), must(knn.FromMatrix(res.Embedding)), nil))
	fixed(s, new(cluster.PointGraph), points, must(cluster.NewPointGraph(t.Context(), must(knn.FromFloat32([]float32{0}, 1)), nil)))
	fixed(s, &cluster.PointSettings{Neighbors: -1}, &cluster.PointSettings{Metric: 9}, &cluster.PointSettings{Columns: []string{"a"}},
		&cluster.PointSettings{Metric: knn.Cosine, Standardize: true}, &cluster.PointSettings{IDs: sparse.IntIDs([]int64{7, 7})})
	fixed(s, new(cluster.Model), model, must(cluster.NewPointModel(points, res)))
	fixed(s, new(cluster.Rotation), &cluster.Rotation{Axes: new(mat.Dense)}, res.Rotation)
	fixed(s, new(cluster.Result), changed(func(r *cluster.Result) { r.Embedding = nil }),
		changed(func(r *cluster.Result) { r.Embedding = new(mat.Dense) }),
		changed(func(r *cluster.Result) { r.Embedding = mat.NewDense(6, 3, nil) }),
		changed(func(r *cluster.Result) { r.Rotation = new(cluster.Rotation) }),
		changed(func(r *cluster.Result) { r.Sizes = nil }),
		changed(func(r *cluster.Result) { r.Labels = []int{9} }),
		changed(func(r *cluster.Result) { r.Values = []float64{math.NaN()} }))
	fixed(s, solo)
	fixed[graphio.Group](s, solo)
	fixed(s, new(graphio.Share), &graphio.Share{Offsets: []int64{0, 1, 2}, Columns: []int32{1, 0}}, &graphio.Share{Offsets: []int64{0, 3}},
		&graphio.Share{Offsets: []int64{0, 0}, IDs: sparse.IntIDs([]int64{1, 2})})
	newShare := func() *cluster.Share { return must(cluster.NewShare(solo, []int64{0, 1, 2}, []int32{1, 0}, nil, 0)) }
	offer(s, func() []*cluster.Share { return []*cluster.Share{{}, newShare()} })
	fixed(s, new(cluster.ShareResult), &cluster.ShareResult{Result: res}, must(newShare().Spectral(t.Context(), 2, nil)),
		&cluster.ShareResult{Result: &cluster.Result{Labels: []int{0, 0}, Sizes: []int{2}}})
	fixed[io.ReaderAt](s, (*bytes.Reader)(nil), strings.NewReader("0 1\n"))
	offer(s, func() []*graphio.NodeWriter {
		return []*graphio.NodeWriter{
			{}, must(graphio.NewLabelWriter(io.Discard, "l.tsv", 2)), must(graphio.NewRowWriter(io.Discard, "r.json", 6, []string{"a", "b"})),
		}
	})
	offer(s, func() []*parquet.NodeWriter {
		return []*parquet.NodeWriter{{}, must(parquet.NewLabelWriter(io.Discard, 2)), must(parquet.NewRowWriter(io.Discard, 6, []string{"a", "b"}))}
	})
	fixed(s, &sheet.Settings{Format: sheet.SVG, Threads: -1}, &sheet.Settings{Format: 9})
	fixed(s, &sparse.Settings{Threads: -1}, &sparse.Settings{Symmetrize: 9})
	offer(s, func() [][]float32 { return [][]float32{{}, {1, 2}, {0, float32(math.NaN())}} })
	fixed(s, new(knn.Points), must(knn.FromMatrix(res.Embedding)), must(knn.FromFloat32([]float32{0}, 1)))
	fixed(s, &knn.Settings{Metric: knn.Cosine}, &knn.Settings{Metric: 9}, &knn.Settings{Threads: -1})
	fixed(s, &sbm.Settings{Threads: -1})
	fixed(s, sbm.Model{Sizes: []int{3, 3}}, sbm.Model{Sizes: []int{3, 3}, Degree: 2}, sbm.Model{Sizes: []int{0}, Degree: 2})
	fixed(s, &graphio.Settings{Threads: -1}, &graphio.Settings{Format: "x"}, &graphio.Settings{Header: 9})
	fixed(s, &graphio.LabelSettings{SkipRows: -1})
	fixed(s, &graphio.PointSettings{Threads: -1}, &graphio.PointSettings{IDColumn: "9", Metric: 9}, &graphio.PointSettings{IgnoreColumns: []string{""}, Columns: []string{}})
	fixed(s, &graphio.WriteSettings{Format: "x"})
	return s
}

// of returns the samples of a type. One that has none gets its zero value, and then a new
// variable or numbers out of range.
func (s samples) of(typ reflect.Type) []reflect.Value {
	switch {
	case s[typ] != nil:
		return s[typ]()
	case typ.Kind() == reflect.Pointer:
		return []reflect.Value{reflect.Zero(typ), reflect.New(typ.Elem())}
	}
	return []reflect.Value{reflect.Zero(typ), reflect.ValueOf(-1).Convert(typ), reflect.ValueOf(99).Convert(typ)}
}

// needed reports whether v is a nil that no call can work with. Nil settings are the
// defaults, and a nil block has no rows.
func needed(v reflect.Value) bool {
	if v.Kind() == reflect.Interface && !v.IsNil() {
		v = v.Elem()
	} else if name := v.Type().String(); strings.HasSuffix(name, "Settings") || name == "*mat.Dense" {
		return false
	}
	return (v.Kind() == reflect.Interface || v.Kind() == reflect.Pointer) && v.IsNil()
}

// misbehaviour calls f, and says what it did wrong.
func misbehaviour(f reflect.Value, args []reflect.Value) (what any) {
	defer func() {
		if r := recover(); r != nil {
			what = r
		}
	}()
	results := f.Call(args)
	if n := len(results); n > 0 && results[n-1].Type() == reflect.TypeFor[error]() && results[n-1].IsNil() && slices.ContainsFunc(args, needed) {
		return "no error for a nil argument"
	}
	return nil
}

// Every function gets every combination of the samples.
func TestBadArgumentsNeverPanic(t *testing.T) {
	commtest.Run(1, func(solo comm.Comm) {
		s := awkwardArguments(t, solo)
		for _, entry := range api {
			f, combinations := reflect.ValueOf(entry), 1
			for typ := range f.Type().Ins() {
				combinations *= len(s.of(typ))
			}
			for c := range combinations {
				var args []reflect.Value
				var picks []int
				for typ := range f.Type().Ins() {
					values := s.of(typ)
					args, picks, c = append(args, values[c%len(values)]), append(picks, c%len(values)), c/len(values)
				}
				if what := misbehaviour(f, args); what != nil {
					t.Errorf("%s with the samples %v: %v", funcName(entry), picks, what)
					break
				}
			}
		}
	})
}

func TestHarmlessResults(t *testing.T) {
	var (
		none  *sparse.Graph
		model *cluster.Model
	)
	g := testgraph.Barbell()
	nodes, _ := g.Neighbors(6)
	label, known := model.Label("0")
	strength, _ := (*cluster.Result)(nil).Strengths()
	got := fmt.Sprintf("%v %v %v %v %q %q %v %v %v %v", none.Nodes(), none.Degrees(), sparse.Adjacency(none).Rows(),
		nodes, g.ID(-1), g.AppendID([]byte("x"), 6), model.Clusters(), label, known, strength)
	if want := `0 [] 0 [] "" "x" 0 -1 false []`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
