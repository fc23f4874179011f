package table

import (
	"bytes"
	"strings"

	"github.com/qrcut/qrcut/internal/files/textio"
	"github.com/qrcut/qrcut/internal/wording"
)

// The sample ends at sampleRows rows, at about sampleBytes bytes, or at sampleCells
// cells once it has leastRows rows: enough to tell titles and a header from the body.
const (
	sampleRows  = 1000
	sampleCells = 1 << 18
	sampleBytes = 1 << 24
	leastRows   = 4
	maxComments = 200
	// namedColumns is how many columns are looked at for a header and a separator.
	namedColumns = 256
	// maxTitles bounds the rows above the table that are skipped unasked.
	maxTitles = 20
)

// Header says whether a table's first row is a header.
type Header int

// The values of Header, which are also those of graphio.Header.
const (
	HeaderAuto Header = iota
	HeaderYes
	HeaderNo
)

// Options is what the user has said about a table. Zero values are worked out
// from the file.
type Options struct {
	Dialect
	Header   Header
	SkipRows int
	// Source, Target and Weight are column names, or numbers from 1.
	Source, Target, Weight string
	Unweighted             bool
	Decimal                byte
	// List separates the neighbours in one cell, or is NoList.
	List byte
	// Noticef is told what was assumed, in a format of package wording. It must not be nil.
	Noticef func(string, ...any)
}

// Row is a row of a sample.
type Row struct {
	// Line and End are its first and last lines.
	Line, End int64
	Cells     []string
}

// Cell returns cell i, which is empty past the end of the row.
func (r Row) Cell(i int) string {
	if i < len(r.Cells) {
		return r.Cells[i]
	}
	return ""
}

func (r Row) filled() int {
	n := 0
	for _, c := range r.Cells {
		if c != "" {
			n++
		}
	}
	return n
}

func (r Row) String() string {
	return textio.Quote(strings.Join(r.Cells[:min(len(r.Cells), 20)], " "))
}

// Line is a line of a sample.
type Line struct {
	Number int64
	Text   []byte
}

// Sample is the top of a table.
type Sample struct {
	Dialect
	// Rows holds the first rows that are neither empty nor comments.
	Rows []Row
	// Comments holds the comment lines above the first row.
	Comments []Line
	// All says that Rows holds the whole table.
	All bool

	lines []Line
	later []Line // the comments among the rows
}

// Look skips the rows that o says to, and samples the table that follows
// without consuming it.
func Look(r *textio.Reader, o *Options) (*Sample, error) { return look(r, o, (*Sample).findSeparator) }

func look(r *textio.Reader, o *Options, findSeparator func(*Sample) error) (*Sample, error) {
	for range o.SkipRows {
		if _, ok := r.Line(); !ok {
			break
		}
	}
	s := &Sample{Dialect: o.Dialect}
	if top, _ := r.Peek(0); len(top) > 5 && bytes.EqualFold(top[:4], []byte("sep=")) && top[5] == '\n' {
		// Excel's way to name the separator.
		if s.Separator == 0 {
			s.Separator = top[4]
		}
		r.Line()
	}
	s.gather(r)
	if err := r.Err(); err != nil {
		return nil, err
	}
	if s.Separator == 0 {
		if err := findSeparator(s); err != nil {
			return nil, err
		}
	}
	var err error
	var whole bool
	s.Rows, whole, err = s.split(s.Separator, maxColumns)
	s.All = s.All && whole
	if err != nil && len(s.Rows) < leastRows {
		return nil, err // a later fault is met again, in its turn
	}
	return s, nil
}

// gather peeks at more and more of r until it has enough lines.
func (s *Sample) gather(r *textio.Reader) {
	for size := 1 << 16; ; {
		text, all := r.Peek(size)
		known := len(s.Comments)
		s.collect(text, r.Number, all)
		switch {
		case all, r.Err() != nil, len(s.lines) >= min(sampleRows, max(leastRows, sampleBytes/size)), size >= sampleBytes:
			return
		case len(s.lines) > 0:
			s.Comments, size = s.Comments[:known], 4*size
		default:
			r.Discard(text) // a preamble may have any length
		}
	}
}

// collect keeps the lines of text that are not blank, comments apart.
func (s *Sample) collect(text []byte, number int64, all bool) {
	s.lines, s.later, s.All = nil, nil, all
	var clean Splitter
	for line := range bytes.Lines(text) {
		if number++; len(line) == 1 {
			continue
		}
		line = clean.Clean(line[:len(line)-1])
		if len(Trim(line)) == 0 {
			continue
		}
		if len(s.lines) == sampleRows {
			s.All = false
			return
		}
		if _, comment := s.CutComment(line); !comment {
			s.lines = append(s.lines, Line{number, bytes.Clone(line)})
		} else if len(s.lines) == 0 {
			// The first comments may describe the file and the last name its columns.
			kept := min(len(s.Comments), maxComments)
			s.Comments = append(s.Comments[:kept], Line{number, bytes.Clone(line[:min(len(line), 1<<16)])})
		} else if len(s.later) < sampleRows {
			s.later = append(s.later, Line{number, bytes.Clone(line[:min(len(line), 1<<10)])})
		}
	}
}

// split returns the sample's rows under a separator, up to the first fault, with
// at most the given number of cells each.
func (s *Sample) split(separator byte, most int) (rows []Row, whole bool, err error) {
	sp := Splitter{Dialect: Dialect{separator, s.Comment}}
	total := 0
	for _, line := range s.lines {
		if total > sampleCells && len(rows) >= leastRows {
			return rows, false, nil
		}
		cells, err := sp.Split(line.Text, line.Number)
		if err != nil {
			return rows, false, err
		}
		if len(cells) > 0 {
			rows = append(rows, Row{sp.Line, line.Number, texts(cells[:min(len(cells), most)])})
			total += len(cells)
		}
	}
	if s.All {
		err = sp.Close()
	}
	return rows, !sp.Open(), err
}

func texts(cells [][]byte) []string {
	out := make([]string, len(cells))
	for i, c := range cells {
		out[i] = string(c)
	}
	return out
}

// Width returns the commonest number of cells among the rows that have two or
// more, the later one on a tie; or 1 if there is no such row.
func Width(rows []Row) int {
	count := map[int]int{}
	width := 1
	for _, r := range rows {
		if n := len(r.Cells); n >= 2 {
			if count[n]++; count[n] >= count[width] {
				width = n
			}
		}
	}
	return width
}

// SetMarks sets the separator and the decimal mark from the values of their
// settings, either of which may be empty.
func (o *Options) SetMarks(separator, decimal string) error {
	var ok bool
	if o.Separator, ok = parseMark(separator); !ok {
		return wording.Errorf("`Separator` %q: need tab, space, or one punctuation mark that is no quote and no part of a number", separator)
	}
	if o.Decimal, ok = map[string]byte{"": 0, "point": '.', ".": '.', "comma": ',', ",": ','}[strings.ToLower(decimal)]; !ok {
		return wording.Errorf("`Decimal` %q: need point or comma", decimal)
	}
	return nil
}

// SetList sets List from the value of its setting, which may be empty.
func (o *Options) SetList(separator string) error {
	mark, ok := parseMark(separator)
	switch {
	case strings.EqualFold(separator, "none"):
		mark = NoList
	case !ok:
		return wording.Errorf("`ListSeparator` %q: need none, space, or one punctuation mark that is no quote and no part of a number", separator)
	}
	o.List = mark
	return nil
}

var markNames = map[string]byte{"": 0, "tab": '\t', "space": Blanks, "comma": ',', "semicolon": ';', "bar": '|'}

func parseMark(value string) (mark byte, ok bool) {
	if mark, ok := markNames[strings.ToLower(strings.ReplaceAll(value, `\t`, "tab"))]; ok {
		return mark, true
	}
	return value[0], len(value) == 1 && Key(value) == "" && !strings.ContainsAny(value, "\"\r\n.+-") && value[0] <= '~'
}

// markSetting is the inverse of parseMark. A word needs no quotes in a shell.
func markSetting(mark byte) string {
	for name, c := range markNames {
		if c == mark {
			return name
		}
	}
	return string(mark)
}
