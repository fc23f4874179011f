package parquet

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/qrcut/qrcut/internal/files/columnar"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/graphio"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want one with %q", err, want)
	}
}

func testdata(name string) []byte { return must(os.ReadFile(filepath.Join("testdata", name))) }

func read(t *testing.T, data []byte, s graphio.Settings) (*sparse.Graph, error) {
	s.Decoder = Decoder()
	return graphio.Read(t.Context(), bytes.NewReader(data), "", &s)
}

// describe lists the nodes in order, and then the edges by the ids of their ends.
func describe(g *sparse.Graph) (nodes, edges []string) {
	for u := range g.Nodes() {
		nodes = append(nodes, g.ID(u))
	}
	g.ToCSR().DoNonZero(func(u, v int, w float64) { edges = append(edges, fmt.Sprint(g.ID(u), "|", g.ID(v), "|", w)) })
	slices.Sort(edges)
	return nodes, edges
}

// wantGraph checks g against an edge list in CSV, which the reader of text gets with s.
func wantGraph(t *testing.T, g *sparse.Graph, err error, csv string, s graphio.Settings) {
	t.Helper()
	check(t, err)
	nodes, edges := describe(g)
	wantNodes, wantEdges := describe(must(graphio.Read(t.Context(), strings.NewReader(csv), "", &s)))
	if !slices.Equal(nodes, wantNodes) || !slices.Equal(edges, wantEdges) {
		t.Errorf("got %.200s with %.200s, want %.200s with %.200s", fmt.Sprint(nodes), fmt.Sprint(edges), fmt.Sprint(wantNodes), fmt.Sprint(wantEdges))
	}
}

type unlimited struct{}

func (unlimited) Expand(int64) error { return nil }
func (unlimited) Afford(int64) error { return nil }

// cells returns each column of a file as text.
func cells(t *testing.T, data []byte) [][]string {
	t.Helper()
	part := columnar.Part{Size: int64(len(data)), Open: func() (io.ReaderAt, func(), error) { return bytes.NewReader(data), func() {}, nil }}
	table, err := columnar.Open(decoder{}, []columnar.Part{part}, unlimited{})
	check(t, err)
	all := make([][]string, len(table.Columns))
	for c := range all {
		check(t, table.Scan(t.Context(), []int{c}, 3, unlimited{}, func(b *columnar.Batch) error {
			for i := range b.Columns[0].Len() {
				all[c] = append(all[c], string(b.Columns[0].Cell(new([]byte), i)))
			}
			return nil
		}))
	}
	return all
}

// A craft is a column of a file that no tool at hand would write.
type craft struct {
	format.SchemaElement
	codec  format.CompressionCodec
	pages  [][]byte
	values int64 // in its lists
}

func required(name string, t format.Type, pages ...[]byte) craft {
	return craft{SchemaElement: format.SchemaElement{Name: name, Type: thrift.New(t), RepetitionType: thrift.New(format.Required)}, pages: pages}
}

// dataPage returns a page of the first version, whose header change may alter.
func dataPage(n int, e format.Encoding, body []byte, change ...func(*format.PageHeader)) []byte {
	h := format.PageHeader{
		UncompressedPageSize: int32(len(body)), CompressedPageSize: int32(len(body)),
		DataPageHeader: thrift.New(format.DataPageHeader{NumValues: int32(n), Encoding: e, DefinitionLevelEncoding: format.RLE}),
	}
	for _, c := range change {
		c(&h)
	}
	return append(must(thrift.Marshal(compact, &h)), body...)
}

func dictionaryPage(n int, body []byte) []byte {
	return dataPage(0, 0, body, func(h *format.PageHeader) {
		h.Type, h.DictionaryPageHeader = format.DictionaryPage, thrift.New(format.DictionaryPageHeader{NumValues: int32(n)})
		h.DataPageHeader.Reset()
	})
}

func expandsTo(size int) func(*format.PageHeader) {
	return func(h *format.PageHeader) { h.UncompressedPageSize = int32(size) }
}

func plainOf[T int32 | int64 | float32 | float64](values ...T) []byte {
	return must(binary.Append(nil, binary.LittleEndian, values))
}

func prefixed(texts ...string) (data []byte) {
	for _, text := range texts {
		data = append(binary.LittleEndian.AppendUint32(data, uint32(len(text))), text...)
	}
	return data
}

// crafted returns a file with one group of rows.
func crafted(rows int, columns ...craft) []byte {
	data := []byte(magic)
	meta := format.FileMetaData{
		NumRows: int64(rows), RowGroups: []format.RowGroup{{NumRows: int64(rows)}},
		Schema: []format.SchemaElement{{NumChildren: thrift.New(int32(len(columns)))}},
	}
	for _, c := range columns {
		chunk := format.ColumnChunk{MetaData: format.ColumnMetaData{Codec: c.codec, NumValues: c.values, DataPageOffset: int64(len(data))}}
		meta.Schema, meta.RowGroups[0].Columns = append(meta.Schema, c.SchemaElement), append(meta.RowGroups[0].Columns, chunk)
		data = append(data, slices.Concat(c.pages...)...)
	}
	return withFooter(data, must(thrift.Marshal(compact, &meta)))
}

func withFooter(data, footer []byte) []byte {
	return append(binary.LittleEndian.AppendUint32(append(data, footer...), uint32(len(footer))), magic...)
}

// twice returns a table whose sources and targets are both c.
func twice(rows int, c craft) []byte {
	target := c
	c.Name, target.Name = "source", "target"
	return crafted(rows, c, target)
}

// edgeTable returns a file with a plain page of sources, one of targets and perhaps one of weights.
func edgeTable[T int64 | float32 | float64](physical format.Type, columns ...[]T) []byte {
	var crafts []craft
	for i, values := range columns {
		crafts = append(crafts, required([]string{"source", "target", "weight"}[i], physical, dataPage(len(values), format.Plain, plainOf(values...))))
	}
	return crafted(len(columns[0]), crafts...)
}
