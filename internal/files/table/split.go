// Package table reads delimited text as people save it, and edge lists in
// particular.
//
// Look samples the top of a file and finds its separator. Sniff works out from
// the sample which rows and columns hold the edges. Stream then parses the
// file: chunks go through Fast in parallel, and each line that Fast declines
// goes through a Parser, in order. Parser defines what a line means; Fast is
// only a quicker way to the same answer for lines of plain integers, and Ahead
// for lines of names.
package table

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/qrcut/qrcut/internal/files/textio"
)

const (
	// maxColumns bounds the cells of a row. A dense matrix this wide would have
	// 10^12 cells.
	maxColumns = 1 << 20
	// maxRow bounds the bytes of a row. It holds 300,000 numbers at full precision.
	maxRow = 8 << 20
	// The quoted cells of one row may span so many lines and bytes, so that a stray
	// quote is reported near its place.
	maxCellLines = 200
	maxCellBytes = 1 << 20
)

// Blanks is the separator that stands for any run of spaces and tabs.
const Blanks = ' '

// Dialect says how lines are cut into cells.
type Dialect struct {
	Separator byte
	// Comment holds the characters that start a comment line. Empty means #, %
	// and //, and "none" that no line is a comment.
	Comment string
}

// CutComment returns the text of a comment line after its marker.
func (d Dialect) CutComment(line []byte) (text []byte, ok bool) {
	line = bytes.TrimLeft(line, " ")
	if d.Separator != '\t' {
		line = bytes.TrimLeft(line, " \t")
	}
	switch {
	case len(line) == 0, d.Comment == "none":
		return nil, false
	case d.Comment != "":
		r, size := utf8.DecodeRune(line)
		return line[size:], strings.ContainsRune(d.Comment, r)
	case line[0] == '#', line[0] == '%':
		return line[1:], true
	}
	return bytes.CutPrefix(line, []byte("//"))
}

// SeparatorName names a separator for a message.
func SeparatorName(c byte) string {
	switch c {
	case Blanks:
		return "white space"
	case '\t':
		return "tabs"
	case ',':
		return "commas"
	case ';':
		return "semicolons"
	}
	return fmt.Sprintf("%q", c)
}

// Splitter cuts lines into cells. It trims and unquotes them, drops empty cells
// from the end of a row, and joins the lines that a quoted cell spans.
type Splitter struct {
	Dialect
	// Text decodes the lines that are not UTF-8.
	Text textio.Fallback
	// Line is where the row that Split returned last began.
	Line int64

	cells    [][]byte
	unquoted []byte
	open     []byte // the lines of a row whose quote has not closed
}

// ErrOpenQuote reports that the lines have ended inside a quoted cell.
var ErrOpenQuote = errors.New("a quote opens here and is not closed")

// Open reports whether the next line continues a quoted cell.
func (s *Splitter) Open() bool { return len(s.open) > 0 }

// Close returns an error if the input has ended inside a quoted cell.
func (s *Splitter) Close() error {
	if s.Open() {
		return &textio.Error{Line: s.Line, Err: ErrOpenQuote}
	}
	return nil
}

// Clean returns line in UTF-8, without the marks that joining files leaves
// behind: a byte-order mark, or the end-of-file character of DOS.
func (s *Splitter) Clean(line []byte) []byte {
	line = bytes.TrimPrefix(line, []byte(textio.BOM))
	return s.Text.UTF8(bytes.TrimPrefix(line, []byte{0x1a}))
}

// Split returns the cells of a clean line, valid until the next call. There are
// none if the row is empty or continues on the next line.
func (s *Splitter) Split(line []byte, number int64) ([][]byte, error) {
	if len(line) > maxRow {
		return nil, textio.Errorf(number, "a row is longer than the limit of %d MiB; is this a table (`Format`)?", maxRow>>20)
	}
	if bytes.IndexByte(line, 0) >= 0 {
		return nil, textio.Errorf(number, "a zero byte: the file is damaged, or it is not text")
	}
	joined := s.Open()
	if joined {
		if number-s.Line > maxCellLines || len(s.open)+len(line) > maxCellBytes {
			return nil, s.Close()
		}
		s.open = append(append(s.open, '\n'), line...)
		if bytes.IndexByte(line, '"') < 0 {
			return nil, nil
		}
		line = s.open
	} else {
		s.Line = number
	}
	switch err := s.cut(line, joined); {
	case err == errStillOpen && s.Separator != Blanks:
		if !joined {
			s.open = append(s.open, line...)
		}
		return nil, nil
	case err == errStillOpen:
		return nil, &textio.Error{Line: s.Line, Err: ErrOpenQuote}
	case err != nil:
		return nil, &textio.Error{Line: s.Line, Err: err}
	}
	s.open = s.open[:0]
	for n := len(s.cells); n > 0 && len(s.cells[n-1]) == 0; n-- {
		s.cells = s.cells[:n-1]
	}
	return s.cells, nil
}

var (
	errStillOpen = errors.New("the quoted cell continues")
	errWide      = fmt.Errorf("the row has more than the limit of %d columns", maxColumns)
)

func (s *Splitter) cut(rest []byte, joined bool) error {
	s.cells, s.unquoted = s.cells[:0], s.unquoted[:0]
	for more := true; more; {
		if rest = s.skipBlanks(rest); len(rest) == 0 {
			break
		}
		if len(s.cells) == maxColumns {
			return errWide
		}
		if s.Separator == Blanks && len(s.cells) >= 2 {
			if _, ok := s.CutComment(rest); ok {
				break
			}
		}
		if len(s.cells) == 2 && rest[0] == '{' {
			// The attributes that NetworkX writes hold separators unquoted.
			if rest := Trim(rest); rest[len(rest)-1] == '}' {
				s.cells = append(s.cells, rest)
				break
			}
		}
		if len(s.cells) == 1 && rest[0] == '[' {
			// So may a list of neighbours.
			if rest := Trim(rest); bytes.IndexByte(rest, ']') == len(rest)-1 && bytes.IndexByte(rest, '\t') < 0 {
				s.cells = append(s.cells, rest)
				break
			}
		}
		if rest[0] == '"' {
			cell, after, ok := s.unquote(rest[1:])
			if !ok {
				return errStillOpen
			}
			if tail, next, found := s.cutCell(after); len(tail) == 0 {
				s.cells, rest, more = append(s.cells, cell), next, found
				continue
			}
			// Text follows the closing quote, as in `"Weird Al" Yankovic`: the
			// quotes are part of the name.
			if joined {
				return ErrOpenQuote
			}
		}
		var cell []byte
		cell, rest, more = s.cutCell(rest)
		s.cells = append(s.cells, cell)
	}
	return nil
}

func (s *Splitter) skipBlanks(b []byte) []byte {
	for len(b) > 0 && (b[0] == ' ' || b[0] == '\t' && s.Separator != '\t') {
		b = b[1:]
	}
	return b
}

func (s *Splitter) cutCell(b []byte) (cell, rest []byte, found bool) {
	for i, c := range b {
		if c == s.Separator || c == '\t' && s.Separator == Blanks {
			return Trim(b[:i]), b[i+1:], true
		}
	}
	return Trim(b), nil, false
}

// unquote reads up to the closing quote, taking "" for one quote.
func (s *Splitter) unquote(b []byte) (cell, rest []byte, ok bool) {
	start := len(s.unquoted)
	for {
		i := bytes.IndexByte(b, '"')
		if i < 0 {
			return nil, nil, false
		}
		s.unquoted = append(s.unquoted, b[:i]...)
		if b = b[i+1:]; len(b) == 0 || b[0] != '"' {
			return s.unquoted[start:], b, true
		}
		s.unquoted, b = append(s.unquoted, '"'), b[1:]
	}
}

// Trim removes white space from both ends of b, the invisible kinds that come
// with pasted text included.
func Trim(b []byte) []byte {
	plain := func(c byte) bool { return ' ' < c && c < utf8.RuneSelf }
	if len(b) == 0 || plain(b[0]) && plain(b[len(b)-1]) {
		return b
	}
	return bytes.TrimFunc(b, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' })
}
