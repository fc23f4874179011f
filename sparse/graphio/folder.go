package graphio

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/qrcut/qrcut/internal/files/columnar"
	"github.com/qrcut/qrcut/internal/files/table"
	"github.com/qrcut/qrcut/internal/wording"
)

var errDirectory = errors.New("this is a directory; name the files in it")

// listParts takes a directory as the parts of a table, in Parquet or in text.
func (in *input) listParts(dir string) error {
	in.bytes = bufio.NewReader(strings.NewReader(""))
	format := in.r.Format
	if format != "" && format != Parquet && (format != EdgeList || !in.r.textFolders) {
		return errDirectory
	}
	parts, err := columnar.Folder(dir)
	switch {
	case err != nil:
		return err
	case parts == nil:
		return errDirectory
	case format == EdgeList:
		return in.takeTexts(parts)
	}
	mayBeText := format == "" && in.r.textFolders && extension(parts[0].Name) != ".parquet"
	for i, p := range parts {
		switch isParquet, err := p.Starts(parquetMagic); {
		case err != nil:
			return err
		case isParquet:
		case i == 0 && mayBeText:
			return in.takeTexts(parts)
		default:
			return fmt.Errorf("this is a directory, and %s in it is no part of a Parquet table; name the files to read", p.Name)
		}
	}
	in.parts = parts
	return nil
}

var (
	compressed = regexp.MustCompile(`(?i)\.(gz|gzip|zst|zstd|bz2|zip)$`)
	// serial matches what the names of the parts of one table differ in: numbers, and the UUIDs of
	// the jobs that wrote them.
	serial = regexp.MustCompile(`(?i)[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}|[0-9]+`)
)

// takeTexts takes files as the parts of an edge list. Nearly any text reads as edges, a table of
// labels too, so only their names show that they belong together.
func (in *input) takeTexts(parts []columnar.Part) error {
	stem := func(name string) string {
		return serial.ReplaceAllString(compressed.ReplaceAllString(path.Base(name), ""), "")
	}
	unpacked, first := map[string]string{}, parts[0].Name
	for _, p := range parts {
		if stem(p.Name) != stem(first) {
			return fmt.Errorf("this is a directory, and %s and %s in it are not named like parts of one table, which differ only in their numbers; name the files to read", first, p.Name)
		}
		name := compressed.ReplaceAllString(p.Name, "")
		if twin, ok := unpacked[name]; ok {
			return fmt.Errorf("this is a directory, and %s and %s in it may be one part twice; remove one, or name the files to read", twin, p.Name)
		}
		unpacked[name] = p.Name
	}
	in.texts = parts
	return nil
}

// withPart is with for a part of the file or folder at path.
func (r *reader) withPart(path string, p columnar.Part, use func() error) error {
	f, done, err := p.Open()
	if err != nil {
		return r.inFile(p.Name, err)
	}
	defer done()
	if p.Name != "" {
		path = filepath.Join(path, filepath.FromSlash(p.Name))
	}
	return r.inFile(p.Name, r.with(f.(io.Reader), path, use))
}

// sampleParts returns the top of the table that the parts make together, and sets t.first.
func (t *textTable) sampleParts() (*table.Sample, error) {
	r, sample := t.r, &table.Sample{All: true}
	for i := 0; i < len(t.parts) && (sample.All || len(sample.Rows) == 0); i++ {
		err := r.withPart(t.path, t.parts[i], func() error {
			r.in.finish = nil // The rest is read later.
			if len(sample.Rows) > 0 {
				o := *r.options
				o.Dialect = sample.Dialect
				next, err := table.Look(r.in.lines(), &o)
				if err == nil {
					sample.Extend(next)
				}
				return err
			}
			format, err := r.detect()
			if err == nil && format != EdgeList {
				return wording.Errorf("only edge lists and Parquet tables can be read from a folder, and this file's format is %s; name the file (or use `Format` edgelist, if it is one)", format)
			}
			sample, t.first = r.in.sample, i
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	if len(sample.Rows) == 0 {
		t.parts, t.first = make([]columnar.Part, 1), 0 // No one part is to blame.
		return sample, nil
	}
	if len(t.parts) > 1 {
		r.noticef("one edge list in %d parts", len(t.parts))
	}
	if i := slices.IndexFunc(t.parts, func(p columnar.Part) bool { return p.Size == 0 && compressed.MatchString(p.Name) }); i >= 0 {
		r.noticef("%s has no bytes, not even those of its compression; it was read as empty, but may be cut short", t.parts[i].Name)
	}
	if slices.ContainsFunc(t.parts, func(p columnar.Part) bool { return p.Keyed() }) {
		r.notice("the names of folders such as day=3 were not read as columns")
	}
	return sample, nil
}
