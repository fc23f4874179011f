package columnar

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/qrcut/qrcut/internal/files/table"
)

// A Part is one file of a table.
type Part struct {
	// Name is its path within the folder, and empty for a file on its own.
	Name string
	Size int64
	// Open is called for each pass over the part, as a folder may have more parts than a
	// process may have open files.
	Open func() (r io.ReaderAt, done func(), err error)

	keys []key
}

// A key is a column that the name of a folder gives, as in day=3.
type key struct{ name, value string }

func (p *Part) wrap(err error) error {
	if p.Name == "" || err == nil {
		return err
	}
	return fmt.Errorf("%s: %w", p.Name, err)
}

const logAdvice = "a log says which of the files in this folder are current; export the table to a new folder"

// unreadable gives, by the name of an entry, why a table is not the sum of its files.
var unreadable = map[string]string{
	"_delta_log": "this is a Delta Lake table: " + logAdvice,
	".hoodie":    "this is a Hudi table: " + logAdvice,
	"_temporary": "the job that writes this folder has not finished, as it holds _temporary",
}

// Folder lists the files under dir by name. It leaves out what starts with . or _, as
// Spark's checksums and marks of success do.
func Folder(dir string) (parts []Part, err error) {
	err = fs.WalkDir(os.DirFS(dir), ".", func(name string, e fs.DirEntry, err error) error {
		if failed, ok := errors.AsType[*fs.PathError](err); ok && name != "." {
			return fmt.Errorf("%s: %w", name, failed.Err)
		}
		if err != nil || name == "." {
			return err
		}
		base := e.Name()
		hidden := base[0] == '.' || base[0] == '_' && !strings.Contains(base, "=")
		switch why := unreadable[base]; {
		case why != "":
			return errors.New(why)
		case hidden && e.IsDir():
			return fs.SkipDir
		case hidden, e.IsDir():
			return nil
		}
		p, err := FilePart(filepath.Join(dir, filepath.FromSlash(name)))
		p.Name, p.keys = name, keysOf(path.Dir(name))
		parts = append(parts, p)
		return p.wrap(withoutPath(err))
	})
	return parts, err
}

func withoutPath(err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return failed.Err
	}
	return err
}

// FilePart returns a file as a part.
func FilePart(name string) (Part, error) {
	info, err := os.Stat(name)
	if err != nil {
		return Part{}, err
	}
	if !info.Mode().IsRegular() {
		return Part{}, errors.New("a part of a table must be a regular file; name the files to read")
	}
	return Part{Size: info.Size(), Open: func() (io.ReaderAt, func(), error) {
		f, err := os.Open(name)
		return f, func() { _ = f.Close() }, err // Nothing was written.
	}}, nil
}

// Starts reports whether p starts with magic.
func (p *Part) Starts(magic string) (bool, error) {
	r, done, err := p.Open()
	if err != nil {
		return false, p.wrap(withoutPath(err))
	}
	defer done()
	head := make([]byte, len(magic))
	_, err = r.ReadAt(head, 0)
	return err == nil && string(head) == magic, nil
}

// Keyed reports whether p lies in a folder such as day=3.
func (p *Part) Keyed() bool { return p.keys != nil }

// keysOf reads a path in Hive's manner, which Spark, DuckDB and Arrow follow.
func keysOf(dir string) (keys []key) {
	for folder := range strings.SplitSeq(dir, "/") {
		name, value, ok := strings.Cut(folder, "=")
		if !ok {
			continue
		}
		if value == "__HIVE_DEFAULT_PARTITION__" || value == "NULL" {
			value = ""
		}
		keys = append(keys, key{unescape(name), unescape(value)})
	}
	return keys
}

func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		return plain
	}
	return text
}

// pages repeats the value of k.
func (k key) pages(rows int64, b Budget) iter.Seq2[Page, error] {
	return func(yield func(Page, error) bool) {
		for ; rows > 0; rows -= batchRows {
			n := int(min(rows, batchRows))
			decode := func(v *Vector) error {
				v.Reset()
				if id, ok := table.Int(k.value); ok {
					v.Ints = slices.Repeat([]int64{id}, n)
				} else {
					v.Text, v.Spans = []byte(k.value), slices.Repeat([]Span{{0, uint32(len(k.value))}}, n)
				}
				return nil
			}
			size := 8 * int64(n)
			if !yield(Page{Values: int64(n), Bytes: size, Decode: decode}, b.Expand(size)) {
				return
			}
		}
	}
}
