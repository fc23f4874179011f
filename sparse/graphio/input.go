package graphio

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/klauspost/compress/zip"

	"github.com/qrcut/qrcut/internal/files/columnar"
	"github.com/qrcut/qrcut/internal/files/table"
	"github.com/qrcut/qrcut/internal/files/textio"
	"github.com/qrcut/qrcut/internal/wording"
)

const (
	peekSize = 64 << 10
	// maxLayers allows a compressed file in a compressed archive, and one more.
	maxLayers = 4
	// Edge lists compress 3 to 10 times and GraphML up to 50; deflate reaches
	// 1,000 on a bomb. The allowance lets any small file through.
	maxRatio  = 200
	allowance = 64 << 20
	// The zeros of a dense matrix compress as a bomb does, but take no memory.
	maxZeros = 4 << 30
	// lookAhead bounds what is expanded after a fault to find its cause: a moment.
	lookAhead = 4 << 20
)

// input is one file, with its compression and archives peeled off.
type input struct {
	r    *reader
	path string // as given
	name string // of the innermost layer
	// wrapping names the outermost layer or encoding that was undone.
	wrapping string
	member   string // of the innermost archive

	bytes  *bufio.Reader
	file   *io.SectionReader // the same bytes at random, if they are a plain file
	npz    *zip.Reader
	parts  []columnar.Part // of a folder of Parquet
	texts  []columnar.Part // of a folder of text
	sample *table.Sample
	// likePoints says that a columnar table looks more like points than like edges.
	likePoints bool

	decoded    *bufio.Reader
	transcoded bool
	split      *textio.Reader

	// Bytes of the file itself, out of decompressors, and of zeros in a matrix.
	raw, expanded, zeros atomic.Int64
	// finish holds, outermost layer first, what checks that a layer ends well.
	finish  []func() error
	release []func()
}

// with calls use with r.in set to the content of src, and then verifies that the
// layers around the content end as they should.
func (r *reader) with(src io.Reader, name string, use func() error) error {
	in := &input{r: r, path: name, name: name}
	outer := r.in // a folder
	r.in = in
	defer func() {
		for _, release := range in.release {
			release()
		}
		r.in = outer
	}()
	if f, ok := src.(*os.File); ok {
		info, err := f.Stat()
		if err == nil && info.IsDir() {
			if err := in.listParts(f.Name()); err != nil {
				return err
			}
			return use()
		}
		if at, seekErr := f.Seek(0, io.SeekCurrent); err == nil && seekErr == nil && info.Mode().IsRegular() {
			in.file = io.NewSectionReader(countedAt{f, in}, at, info.Size()-at)
		}
	}
	in.bytes = bufio.NewReaderSize(&counted{src: src, in: in}, peekSize)
	if err := in.peel(); err != nil {
		return err
	}
	if err := use(); err != nil {
		return in.explain(err)
	}
	for _, finish := range slices.Backward(in.finish) {
		if err := finish(); err != nil {
			return err
		}
	}
	return r.ctx.Err()
}

// explain returns the better account of a fault in the content.
func (in *input) explain(err error) error {
	if _, explained := errors.AsType[layerError](err); explained || in.r.ctx.Err() != nil {
		return err
	}
	// Damaged compressed data is garbage before its checksum says so.
	if len(in.finish) > 0 {
		if _, cause := io.CopyN(io.Discard, in.bytes, lookAhead); cause != nil && cause != io.EOF {
			return cause
		}
	}
	if in.member != "" && in.r.Member == "" {
		return wording.Errorf("%.100s (`Member` chooses another file): %w", in.member, err)
	}
	return err
}

// peek returns up to n bytes without consuming them. Read errors last, so one
// that is passed over here is met by the next read.
func (in *input) peek(n int) []byte {
	b, _ := in.bytes.Peek(n)
	return b
}

func (in *input) peel() error {
	archive := false
	for layers := 0; ; layers++ {
		head := in.peek(512)
		starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
		var err error
		switch {
		case layers > maxLayers:
			return fmt.Errorf("more than the limit of %d layers of compression and archives", maxLayers)
		case starts("\x1f\x8b"):
			err = in.openGzip()
		case starts("\x28\xb5\x2f\xfd"), len(head) >= 4 && head[0]&0xf0 == 0x50 && string(head[1:4]) == "\x2a\x4d\x18":
			err = in.openZstd()
		case starts("BZh") && (len(head) < 10 && extension(in.name) == ".bz2" || len(head) >= 10 && (string(head[4:10]) == "1AY&SY" || string(head[4:7]) == "\x17rE")):
			in.openBzip2()
		case starts("PK\x03\x04"), starts("PK\x05\x06"):
			archive = true
			err = in.openZip()
			if in.npz != nil {
				return err
			}
		case len(head) == 512 && string(head[257:262]) == "ustar" && bytes.IndexByte(head, 0) >= 0:
			archive = true
			err = in.openTar()
		case in.r.Member != "" && !archive:
			return wording.Errorf("`Member` needs a zip or tar archive, and this file is neither")
		default:
			return nil
		}
		if err != nil {
			return err
		}
	}
}

// push makes src, which expands the current layer, the new current layer.
func (in *input) push(kind string, src io.Reader, extensions ...string) {
	if ext := extension(in.name); slices.Contains(extensions, ext) {
		in.name = in.name[:strings.LastIndexByte(in.name, '.')]
	}
	layer := bufio.NewReaderSize(&expanding{src: src, in: in, kind: kind}, peekSize)
	in.bytes, in.file, in.wrapping = layer, nil, cmp.Or(in.wrapping, kind)
	// The checksum comes last.
	in.finish = append(in.finish, func() error {
		_, err := io.Copy(io.Discard, layer)
		return err
	})
}

// counted reports progress on the bytes of the file itself, and stops when the
// context does.
type counted struct {
	src io.Reader
	in  *input
	err error
}

func (c *counted) Read(p []byte) (n int, err error) {
	if c.err == nil {
		n, c.err = c.src.Read(p)
		c.in.raw.Add(int64(n))
		if err := c.in.r.advance(n); err != nil {
			c.err = err
		}
	}
	return n, c.err
}

type countedAt struct {
	src io.ReaderAt
	in  *input
}

func (c countedAt) ReadAt(p []byte, at int64) (int, error) {
	n, err := c.src.ReadAt(p, at)
	c.in.raw.Add(int64(n))
	if err := c.in.r.advance(n); err != nil {
		return 0, err
	}
	return n, err
}

// expanding holds a decompressor to the limit on its output.
type expanding struct {
	src  io.Reader
	in   *input
	kind string
	err  error
}

func (e *expanding) Read(p []byte) (n int, err error) {
	if e.err != nil {
		return 0, e.err
	}
	n, e.err = e.src.Read(p)
	r := e.in.r
	excess := r.checkExpansion(e.in.expanded.Add(int64(n)), allowance+maxRatio*e.in.raw.Load()+min(e.in.zeros.Load(), maxZeros))
	switch {
	case r.ctx.Err() != nil:
		e.err = r.ctx.Err()
	case excess != nil:
		e.err = excess
	case e.err != nil && e.err != io.EOF:
		e.err = corrupt(e.kind, e.err)
	}
	return n, e.err
}

// checkExpansion holds the bytes that a file has expanded to against MaxDecompressed, or
// else against those that its size makes likely.
func (r *reader) checkExpansion(total, likely int64) error {
	switch {
	case r.MaxDecompressed > 0 && total > r.MaxDecompressed:
		return layerError{wording.Errorf("the file expands to more than the %d bytes that `MaxDecompressed` allows", r.MaxDecompressed)}
	case r.MaxDecompressed == 0 && total > likely:
		return layerError{wording.Errorf("the file expands to over %d times its size, as a decompression bomb does; if it is a graph, give its size with `MaxDecompressed`", maxRatio)}
	}
	return nil
}

// layerError is an error that has been explained, which inner layers pass on.
type layerError struct{ error }

func (e layerError) Unwrap() error { return e.error }

func corrupt(kind string, err error) error {
	if explained, ok := errors.AsType[layerError](err); ok {
		return explained
	}
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return layerError{fmt.Errorf("the %s data is cut short; download or copy the file again", kind)}
	}
	return layerError{fmt.Errorf("the %s data is damaged or unreadable: %w", kind, err)}
}

// random returns the content for random access. What is not a plain file is
// held in memory.
func (in *input) random() (*io.SectionReader, error) {
	if in.file != nil {
		return in.file, nil
	}
	var all pages
	for size := int64(0); ; {
		if err := in.r.checkMemory(2 * size); err != nil {
			return nil, err
		}
		page := bytes.NewBuffer(make([]byte, 0, min(size, pageSize)+bytes.MinRead))
		n, err := page.ReadFrom(io.LimitReader(in.bytes, pageSize))
		if err != nil {
			return nil, err
		}
		all, size = append(all, page.Bytes()), size+n
		if n < pageSize {
			return io.NewSectionReader(all, 0, size), nil
		}
	}
}

const pageSize = 1 << 20

// pages is a file in memory, in pieces so that it is never copied to grow.
type pages [][]byte

func (all pages) ReadAt(p []byte, at int64) (n int, err error) {
	for n < len(p) {
		i, skip := at/pageSize, int(at%pageSize)
		if i >= int64(len(all)) || skip >= len(all[i]) {
			return n, io.EOF
		}
		got := copy(p[n:], all[i][skip:])
		n, at = n+got, at+int64(got)
	}
	return n, nil
}

// text returns the content without a byte-order mark, in UTF-8 if it was in a wide
// encoding or the user named one.
func (in *input) text() *bufio.Reader {
	if in.decoded != nil {
		return in.decoded
	}
	head := in.peek(peekSize)
	enc, name := textio.Detect(head)
	if enc != nil {
		in.r.noticef("the text is %s", name)
	} else if in.r.Encoding != "" && !bytes.HasPrefix(head, []byte(textio.BOM)) {
		enc, _ = textio.Encoding(in.r.Encoding) // Validate has checked it
	}
	in.decoded, in.transcoded = in.bytes, enc != nil
	if enc != nil {
		in.wrapping = cmp.Or(in.wrapping, name, in.r.Encoding)
		in.decoded = bufio.NewReaderSize(textio.Decode(in.bytes, enc), peekSize)
	}
	if mark, _ := in.decoded.Peek(len(textio.BOM)); string(mark) == textio.BOM {
		_, _ = in.decoded.Discard(len(mark)) // cannot fail after Peek
	}
	return in.decoded
}

// lines returns the content as lines. After it, text must not be read.
func (in *input) lines() *textio.Reader {
	if in.split == nil {
		in.split = textio.NewReader(in.text())
	}
	return in.split
}
