package columnar

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"sync"
	"sync/atomic"

	"github.com/qrcut/qrcut/internal/files/textio"
	"github.com/qrcut/qrcut/internal/sys/par"
)

// A Batch is consecutive rows of one part, in the columns that were asked for. Its
// user may overwrite the numbers.
type Batch struct {
	Columns []Vector

	part  *Part
	first int64
}

// Where names row i for a message, counting from 1 in its part.
func (b *Batch) Where(i int) string {
	if b.part.Name == "" {
		return fmt.Sprintf("row %d", b.first+int64(i)+1)
	}
	return fmt.Sprintf("row %d of %s", b.first+int64(i)+1, b.part.Name)
}

const (
	// batchRows keeps a batch in the cache while it is used.
	batchRows = 1 << 14
	// slotBytes is the unit of the memory that a column's decoded pages wait in. It holds
	// the usual page of 1 MB in all its stages.
	slotBytes = 6 << 20
	// copies bounds the memory of a scan in units of its largest page: that of each of
	// three columns, and one that is garbage.
	copies = 4
)

// Scan passes some columns of all rows to use, in order and one batch at a time. Meanwhile
// it decodes the next pages on up to threads goroutines, whichever parts and groups of rows
// they are in.
func (t *Table) Scan(ctx context.Context, columns []int, threads int, b Budget, use func(*Batch) error) error {
	scan := newScan(ctx, threads)
	defer scan.stop()
	streams := make([]*stream, len(columns))
	for i, c := range columns {
		streams[i] = scan.open(t, c, false, b)
	}
	batch := Batch{Columns: make([]Vector, len(columns))}
	for i := range t.parts {
		p := &t.parts[i]
		batch.part, batch.first = &p.Part, p.lo
		for batch.first < p.hi {
			n := batchRows
			for _, s := range streams { // The pages of a file have all its rows.
				if err := s.fill(); err != nil {
					return err
				}
				n = min(n, s.current.values.Len()-s.used)
			}
			for c, s := range streams {
				batch.Columns[c] = s.current.values.slice(s.used, s.used+n)
				s.used += n
			}
			if err := use(&batch); err != nil {
				return err
			}
			batch.first += int64(n)
		}
	}
	return nil
}

// A scan is the goroutines that decode the pages of some columns.
type scan struct {
	ctx     context.Context
	cancel  func()
	running sync.WaitGroup
	working chan struct{} // has an entry for each that is busy
}

func newScan(ctx context.Context, threads int) *scan {
	ctx, cancel := context.WithCancel(ctx)
	return &scan{ctx: ctx, cancel: cancel, working: make(chan struct{}, par.Threads(threads))}
}

func (s *scan) stop() {
	s.cancel()
	s.running.Wait()
}

// open starts to decode a column of single values, or one of lists.
func (s *scan) open(t *Table, column int, lists bool, b Budget) *stream {
	slots := cap(s.working) + 2
	st := &stream{scan: s, slots: make(chan struct{}, slots), queue: make(chan *task, slots), spare: make(chan *Vector, slots)}
	s.running.Go(func() {
		st.err = t.eachPage(column, lists, b, st.start)
		close(st.queue)
	})
	return st
}

// A stream is the pages of one column, which are decoded in any order and used in theirs.
type stream struct {
	*scan
	slots chan struct{} // has entries for the memory of the pages that are not used up
	queue chan *task
	err   error        // why queue was closed
	spare chan *Vector // of pages that are used up

	current *task
	used    int // of its values
}

type task struct {
	part   *openPart
	slots  int
	values *Vector
	done   chan error
}

// start waits for room, and has the page decoded.
func (s *stream) start(part *openPart, p Page, done func()) error {
	t := &task{part: part, slots: int(min(1+p.Bytes/slotBytes, int64(cap(s.slots)))), done: make(chan error, 1)}
	for range t.slots {
		select {
		case s.slots <- struct{}{}:
		case <-s.ctx.Done():
			done()
			return s.ctx.Err()
		}
	}
	select {
	case t.values = <-s.spare:
	default:
		t.values = new(Vector)
	}
	s.queue <- t
	s.working <- struct{}{}
	s.running.Go(func() {
		t.done <- part.wrap(p.Decode(t.values))
		done()
		<-s.working
	})
	return nil
}

// fill makes the current page one that has values left, or nil after the last.
func (s *stream) fill() error {
	for s.current == nil || s.used == s.current.values.Len() {
		if s.current != nil {
			if s.current.slots == 1 { // A larger one would keep more than its share.
				s.spare <- s.current.values
			}
			for range s.current.slots {
				<-s.slots
			}
		}
		s.current, s.used = <-s.queue, 0
		if s.current == nil {
			return s.err
		}
		if err := <-s.current.done; err != nil {
			return err
		}
	}
	return s.ctx.Err()
}

// eachPage calls use with the pages of a column. A page can be decoded until its done is
// called, which use must see to.
func (t *Table) eachPage(column int, lists bool, b Budget, use func(part *openPart, p Page, done func()) error) error {
	for i := range t.parts {
		part := &t.parts[i]
		if err := part.eachPage(part.place[column], lists, b, use); err != nil {
			return part.wrap(err)
		}
	}
	return nil
}

func (part *openPart) eachPage(column int, lists bool, b Budget, use func(*openPart, Page, func()) error) error {
	r, closeFile, err := part.Open()
	if err != nil {
		return err
	}
	var users atomic.Int64
	done := func() {
		if users.Add(-1) < 0 {
			closeFile()
		}
	}
	defer done()

	var pages iter.Seq2[Page, error]
	switch own := part.file.Columns(); {
	case lists && (column >= len(own) || !own[column].Vectors):
		return errors.New("a column that holds lists of numbers in the first part holds something else in this one")
	case column >= len(own):
		pages = part.keys[column-len(own)].pages(part.file.Rows(), b)
	case own[column].Holds != "" && !lists:
		return fmt.Errorf("the column %s holds %s, where a number or a text is needed in each row", textio.Quote(own[column].Name), own[column].Holds)
	default:
		pages = part.file.Pages(r, column, b)
	}
	// Only a column of a whole part may have more values than rows.
	end, whole := int64(0), part.hi-part.lo == part.file.Rows()
	for p, err := range pages {
		if err == nil {
			err = b.Afford(copies * p.Bytes)
		}
		if err != nil {
			return err
		}
		lo, hi := part.lo-end, part.hi-end // within p
		if whole {
			lo, hi = 0, math.MaxInt64
		}
		end += p.Values
		if lo >= p.Values {
			continue
		}
		users.Add(1)
		if err := use(part, p.slice(max(0, lo), min(hi, p.Values)), done); err != nil || hi <= p.Values {
			return err
		}
	}
	return nil
}

// slice returns the page of the values of p from lo up to hi.
func (p Page) slice(lo, hi int64) Page {
	if hi-lo == p.Values {
		return p
	}
	return Page{Values: hi - lo, Bytes: p.Bytes, Decode: func(v *Vector) error {
		if err := p.Decode(v); err != nil {
			return err
		}
		*v = v.slice(int(lo), int(hi))
		return nil
	}}
}
