package share

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"math"

	"github.com/qrcut/qrcut/internal/files/textio"
)

// Lines returns the lines that begin in a piece of a plain file, without a byte-order mark.
func (p Piece) Lines(file *io.SectionReader) (*io.SectionReader, error) {
	lo, err1 := lineStart(file, p.From)
	hi, err2 := lineStart(file, p.To)
	return io.NewSectionReader(file, lo, hi-lo), cmp.Or(err1, err2)
}

// lineStart returns the offset of the first line that begins at or after at, or the end of the file.
func lineStart(file *io.SectionReader, at int64) (int64, error) {
	if at == 0 {
		var mark [len(textio.BOM)]byte
		if _, _ = file.ReadAt(mark[:], 0); string(mark[:]) == textio.BOM { // The next read meets any error again.
			return int64(len(mark)), nil
		}
		return 0, nil
	}
	in := bufio.NewReader(io.NewSectionReader(file, at-1, file.Size()))
	last, err := in.ReadByte()
	for ; err == nil; at++ {
		var next byte
		next, err = in.ReadByte()
		if err != nil || endsLine(last, next) {
			break
		}
		last = next
	}
	if err == io.EOF {
		return at, nil
	}
	return at, err
}

// endsLine reports whether a line ends between two bytes, in LF, CRLF or CR.
func endsLine(last, next byte) bool { return last == '\n' || last == '\r' && next != '\n' }

// CountLines returns the number of lines in r.
func CountLines(r io.Reader) (int64, error) {
	lines := textio.NewReader(r)
	for chunk := lines.Chunk(nil); len(chunk) > 0; chunk = lines.Chunk(chunk) {
		lines.Number += int64(bytes.Count(chunk, []byte{'\n'}))
	}
	return lines.Number, lines.Err()
}

// streamBlock is the unit in which a Stream reads. Pieces can be no finer.
const streamBlock = 16 << 10

// A Stream cuts text that can only be read from its start, as compressed text is. Nobody knows
// its length beforehand, so a cut goes by the stored bytes that have been used: it comes before
// the first line that begins in a block which needed more. Each process reads the same blocks,
// and so finds the same cuts.
type Stream struct {
	// Offset is the number of bytes that have been read.
	Offset int64

	text   io.Reader
	stored func() int64
	err    error

	block, rest []byte
	used, limit int64 // stored bytes: up to the end of block, and at the next cut
	last        byte
}

// NewStream returns a Stream of text, for which so many stored bytes have been used at any time.
func NewStream(text io.Reader, stored func() int64) *Stream {
	return &Stream{text: text, stored: stored, block: make([]byte, streamBlock), last: '\n'}
}

// Enter passes over the lines before a piece and returns their number. The stream then ends
// where the piece does.
func (s *Stream) Enter(p Piece) (lines int64, err error) {
	s.limit = p.From
	lines, err = CountLines(s)
	s.limit = p.To
	if p.To == p.Size {
		s.limit = math.MaxInt64
	}
	return lines, err
}

func (s *Stream) Read(p []byte) (int, error) {
	if len(s.rest) == 0 {
		s.fill()
	}
	if len(s.rest) == 0 {
		return 0, s.err
	}
	text := s.rest
	if s.used > s.limit {
		if endsLine(s.last, text[0]) {
			return 0, io.EOF
		}
		if i := bytes.IndexAny(text, "\r\n"); i >= 0 {
			text = text[:i+1]
		}
	}
	n := copy(p, text)
	if n > 0 {
		s.last, s.rest, s.Offset = p[n-1], s.rest[n:], s.Offset+int64(n)
	}
	return n, nil
}

func (s *Stream) fill() {
	n := 0
	for n < len(s.block) && s.err == nil {
		var got int
		got, s.err = s.text.Read(s.block[n:])
		n += got
	}
	s.rest, s.used = s.block[:n], s.stored()
}
