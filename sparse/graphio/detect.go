package graphio

import (
	"bytes"
	"context"
	"errors"
	"io"
	"regexp"
	"slices"

	"github.com/qrcut/qrcut/internal/files/qrg"
	"github.com/qrcut/qrcut/internal/files/table"
	"github.com/qrcut/qrcut/internal/wording"
)

// foreignMagic lists the signatures of binary files that get mistaken for graphs.
var foreignMagic = []struct{ magic, advice string }{
	{"\xfd7zXZ\x00", "xz compression is not supported; pipe the file through xz -dc and read -"},
	{"7z\xbc\xaf", "7z archives are not supported; unpack the file first"},
	{"Rar!\x1a", "RAR archives are not supported; unpack the file first"},
	{"\xd0\xcf\x11\xe0", spreadsheetAdvice},
	{"\x89HDF", "HDF5 is not supported; save the matrix with scipy.sparse.save_npz or as Matrix Market"},
	{"MATLAB 5.0 MAT", "MATLAB files are not supported; save the matrix as Matrix Market"},
	{"%PDF-", "this is a PDF document, not a graph"},
}

const spreadsheetAdvice = "this is a spreadsheet or another office document; save the sheet as CSV"

// signatures tells text formats from their first line that is no comment.
var signatures = []struct {
	pattern *regexp.Regexp
	format  Format
	refusal error // of a format that would pass for an edge list
}{
	{pattern: regexp.MustCompile(`(?i)^\*(network\b|(edges|arcs|links)[ \t]*\n)`), format: Pajek},
	{pattern: regexp.MustCompile(`^((Creator\s+"[^"]*"|Version\s+\S+|#.*\n)\s*)*graph\s*\[\s*([a-zA-Z#]\w*[\s\[]|\]|$)`), format: GML},
	{pattern: regexp.MustCompile(`(?i)^(<\?xml[^>]*>\s*)?<(!doctype html|html[\s>])`), refusal: wording.Errorf("this is a web page, not a graph; download the raw file")},
	{pattern: regexp.MustCompile(`(?s)^((<\?[^>]*>|<!--.*?-->|<!DOCTYPE[^>]*>)\s*)*<(\w+:)?gexf[\s>]`), format: GEXF},
	{pattern: regexp.MustCompile(`^<(\?xml|graphml|!--|!DOCTYPE)`), format: GraphML},
	{pattern: regexp.MustCompile(`^version https://git-lfs`), refusal: wording.Errorf("this is a Git LFS pointer, not the file itself; fetch it with git lfs pull")},
	{pattern: regexp.MustCompile(`^(\{\s*"[^"]*"\s*:|\[\s*[\[{]\s*["\d])`), format: JSON},
	{pattern: regexp.MustCompile(`(?i)^(strict\s+)?(di)?graph(\s*"[^"]*"|\s+[\pL\w.]+)?\s*((/\*.*\*/|//.*)\s*)*\{([^']|$)`), refusal: wording.Errorf("Graphviz DOT is not supported; save the graph as GraphML or an edge list")},
	{pattern: regexp.MustCompile(`(?i)^(nodedef>|dl\s+n\s*=|dl\s*\n\s*n\s*=|@relation\s+\S+\s*\n\s*@attribute)`), refusal: wording.Errorf("GDF, UCINET DL and ARFF files are not supported; save the graph as GraphML or an edge list")},
	// A title may come first, or the name of a partition.
	{pattern: regexp.MustCompile(`(?i)^(.*\n\s*){0,20}\*vertices([ \t]+\d|[ \t]*([\n#%]|$))`), format: Pajek},
}

// Detect returns the format that [ReadFile] would read a file as. It looks at the
// top of the file only. Wrapping names the outermost compression, archive or
// encoding that must be undone, such as "gzip" or "UTF-16", and is empty if the
// bytes of the file are the content itself.
func Detect(ctx context.Context, path string, s *Settings) (f Format, wrapping string, err error) {
	r, err := newReader(ctx, s)
	if err != nil {
		return "", "", err
	}
	r.textFolders = true
	err = r.withFile(path, func(src io.Reader, name string) error {
		return r.with(src, name, func() (err error) {
			f, err = r.detect()
			wrapping, r.in.finish = r.in.wrapping, nil
			return err
		})
	})
	return f, wrapping, err
}

// foreignExtensions lists text formats that only their name tells from an edge list.
var foreignExtensions = map[string]string{
	".adjlist": "an adjacency list", ".dot": "Graphviz DOT", ".gv": "Graphviz DOT", ".tgf": "TGF", ".gw": "LEDA", ".g6": "graph6", ".s6": "sparse6",
}

// detect returns the format of the current file, and samples it if it is a table.
func (r *reader) detect() (Format, error) {
	format, err := r.family()
	if err != nil || format != EdgeList && format != Matrix {
		return format, err
	}
	r.in.sample, err = table.Look(r.in.lines(), r.options)
	if err != nil {
		return "", err
	}
	if _, labelled := findMatrixHeader(r.in.sample); labelled && r.Format == "" && r.SourceColumn == "" {
		return Matrix, nil
	}
	return format, nil
}

// family is detect, except that any table counts as an edge list.
func (r *reader) family() (Format, error) {
	magic := r.in.peek(16)
	switch {
	case r.Format != "":
		return r.Format, nil
	case r.in.texts != nil:
		return EdgeList, nil
	case r.in.npz != nil:
		return NPZ, nil
	case r.in.isParquet():
		return Parquet, nil
	case bytes.HasPrefix(magic, []byte(qrg.Magic[:4])):
		return Binary, nil
	}
	for _, f := range foreignMagic {
		if bytes.HasPrefix(magic, []byte(f.magic)) {
			return "", errors.New(f.advice)
		}
	}
	if bytes.HasPrefix(magic, []byte(npyMagic)) {
		return "", wording.Errorf("this is a dense NumPy array; save a graph with scipy.sparse.save_npz" + pointsAdvice)
	}
	named := formatOfName(r.in.name)
	if named == Binary || named == NPZ {
		return named, nil
	}
	// Bytes, not lines: XML and GML may be one line of any length.
	head, _ := r.in.text().Peek(peekSize)
	head = bytes.TrimSpace(bytes.ReplaceAll(head, []byte{'\r'}, []byte{'\n'}))
	if isBanner(head) {
		return MatrixMarket, nil
	}
	head = skipComments(head)
	for _, s := range signatures {
		switch {
		case !s.pattern.Match(head[:min(len(head), 1<<13)]):
		case s.refusal != nil:
			return "", s.refusal
		case s.format == GraphML && named == GEXF && !bytes.Contains(head, []byte("<graphml")):
			return GEXF, nil // behind a long comment
		default:
			return s.format, nil
		}
	}
	switch foreign := foreignExtensions[extension(r.in.name)]; {
	case extension(r.in.name) == ".parquet":
		return Parquet, nil
	case foreign != "":
		return "", wording.Errorf("the name says that this is %s, which is not supported; save the graph as GraphML or an edge list (`Format` edgelist, if it is one)", foreign)
	case r.SourceColumn == "" && looksLikeDIMACS(head, named == DIMACS):
		return DIMACS, nil
	case slices.Contains([]Format{GML, GraphML, GEXF, METIS, LGL}, named), named == JSON && bytes.IndexAny(head, "{[") == 0:
		return named, nil
	case r.SkipRows > 0 || r.Header != HeaderAuto || r.SourceColumn != "":
		return EdgeList, nil
	case looksLikeMETIS(r.in.lines()):
		return METIS, nil
	case r.Comment == "" && r.Separator == "" && looksLikeLGL(r.in.lines()):
		return LGL, nil
	}
	return EdgeList, nil
}

// skipComments returns trimmed text without the comments at its top, in the style of any format.
func skipComments(text []byte) []byte {
	for {
		end := "\n"
		switch {
		case bytes.HasPrefix(text, []byte("/*")) && bytes.Contains(text, []byte("*/")):
			end = "*/"
		case bytes.IndexAny(text, "%#") != 0 && !bytes.HasPrefix(text, []byte("//")):
			return text
		}
		_, text, _ = bytes.Cut(text, []byte(end))
		text = bytes.TrimSpace(text)
	}
}
