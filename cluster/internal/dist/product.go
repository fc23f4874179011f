package dist

import (
	"slices"
	"unsafe"

	"github.com/qrcut/qrcut/internal/linalg/kernel"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/sys/mem"
	"github.com/qrcut/qrcut/internal/sys/par"
)

const (
	// outboxes bounds the messages that a process has under way.
	outboxes = 8
	// tasksPerPoll is each thread's work between two looks at the transfers, which
	// MPI may not advance otherwise: about a tenth of a millisecond.
	tasksPerPoll = 2
)

// stepper returns the product with the given matrices, one for each panel.
func stepper[T kernel.Float](op *Operator, matrices []*kernel.Sparse[T]) func(*kernel.Step[T], int) error {
	return func(s *kernel.Step[T], threads int) error {
		multiply(op, s, s.Src, threads, func(panel int, step *kernel.Step[T], src []T) func(lo, hi int) {
			step.Src = src
			return func(lo, hi int) { matrices[panel].Apply(step, lo, hi) }
		})
		return nil
	}
}

// halfStepper is stepper for blocks of float16. Each panel's sum is rounded anew,
// which the later sweeps in float32 make good.
func halfStepper(op *Operator, matrices []*kernel.Sparse[float32]) func(s *kernel.Step[float32], dst, src []kernel.Half, threads int) error {
	return func(s *kernel.Step[float32], dst, src []kernel.Half, threads int) error {
		multiply(op, s, src, threads, func(panel int, step *kernel.Step[float32], src []kernel.Half) func(lo, hi int) {
			return func(lo, hi int) { kernel.ApplyHalf(matrices[panel], step, dst, src, lo, hi) }
		})
		return nil
	}
}

// mixedStepper is stepper in float64 for a block that is stored, and travels, in float32.
func mixedStepper(op *Operator, matrices []*kernel.Sparse[float64]) func(s *kernel.Step[float64], src []float32, threads int) error {
	return func(s *kernel.Step[float64], src []float32, threads int) error {
		multiply(op, s, src, threads, func(panel int, step *kernel.Step[float64], src []float32) func(lo, hi int) {
			return func(lo, hi int) { kernel.ApplyMixed(matrices[panel], step, src, lo, hi) }
		})
		return nil
	}
}

// multiply runs a step on the block own, whose rows travel as they are stored. For
// each panel it calls prepare with that panel's step and rows of the block, and then
// calls the result on the rows of the matrix.
func multiply[T kernel.Float, E mem.Number](op *Operator, s *kernel.Step[T], own []E, threads int,
	prepare func(panel int, step *kernel.Step[T], src []E) func(lo, hi int),
) {
	x := op.startExchange(mem.View[byte](own), s.Width, int(unsafe.Sizeof(E(0))))
	for i, p := range op.panels {
		step, src := *s, own
		if i > 0 {
			step, src = kernel.Step[T]{Dst: s.Dst, Width: s.Width, Alpha: s.Alpha, Gamma: 1}, mem.View[E](x.await(i))
		}
		apply := prepare(i, &step, src)
		for tasks := range slices.Chunk(p.tasks, tasksPerPoll*par.Threads(threads)) {
			par.Do(threads, len(tasks), func(_, t int) { apply(tasks[t].lo, tasks[t].hi) })
			x.poll()
		}
		if i > 0 {
			x.receive(i + len(x.receiving))
		}
	}
	comm.Wait(x)
}

// An exchange is the traffic of one product.
type exchange struct {
	op       *Operator
	src      []byte
	rowBytes int

	in        []byte
	receiving []comm.Batch // by inbox
	out       []byte
	sending   comm.Batch // the messages before next that are under way
	next      int
}

// BufferRows returns the rows of float64 that the inboxes and the outboxes hold.
func (op *Operator) BufferRows() (in, out int) {
	return op.ghosts, min(outboxes, len(op.outgoing)) * op.longest
}

// startExchange starts to exchange rows of width elements of the given size.
//
// A sweep has two inboxes or more, so one panel's ghosts arrive while another's are in
// use. The few products in float64 make do with one, in the same memory.
func (op *Operator) startExchange(src []byte, width, size int) *exchange {
	in, out := op.BufferRows()
	if bytes := (in + out) * width * 8; bytes > len(op.buffer) {
		op.buffer = mem.Make[byte](bytes)
	}
	x := &exchange{
		op: op, src: src, rowBytes: width * size,
		in: op.buffer[:in*width*8], out: op.buffer[in*width*8:], receiving: make([]comm.Batch, 8/size),
	}
	for box := range x.receiving {
		x.receive(1 + box)
	}
	x.poll()
	return x
}

// inbox returns the buffer of panel i, and the transfers into it.
func (x *exchange) inbox(i int) ([]byte, *comm.Batch) {
	size, box := x.op.ghosts*x.rowBytes, (i-1)%len(x.receiving)
	return x.in[box*size:][:size], &x.receiving[box]
}

// receive starts to fill the inbox of panel i, if there is such a panel.
func (x *exchange) receive(i int) {
	if i >= len(x.op.panels) {
		return
	}
	p := x.op.panels[i]
	data, batch := x.inbox(i)
	for _, m := range p.incoming {
		*batch = append(*batch, x.op.g.c.Receive(m.from, data[(m.lo-p.lo)*x.rowBytes:(m.hi-p.lo)*x.rowBytes]))
	}
}

// await returns the ghosts of panel i when all have come.
func (x *exchange) await(i int) []byte {
	data, batch := x.inbox(i)
	for !batch.Done() {
		x.Done()
	}
	return data
}

// poll lets all transfers advance.
func (x *exchange) poll() {
	x.Done()
	for box := range x.receiving {
		x.receiving[box].Done()
	}
}

// Done sends as many messages as there are free outboxes, and reports whether the
// last has gone.
func (x *exchange) Done() bool {
	x.sending.Done()
	for ; x.next < len(x.op.outgoing) && len(x.sending) < outboxes; x.next++ {
		m := x.op.outgoing[x.next]
		data := x.pack(x.out[x.next%outboxes*x.op.longest*x.rowBytes:], m.rows)
		x.sending = append(x.sending, x.op.g.c.Send(m.to, data))
		*x.op.g.Sent += int64(len(data))
	}
	return len(x.sending) == 0
}

// pack returns the given rows of the block, using box unless they are consecutive.
func (x *exchange) pack(box []byte, rows []int32) []byte {
	run := func(first int32, n int) []byte { return x.src[int(first)*x.rowBytes:][:n*x.rowBytes] }
	if int(rows[len(rows)-1]-rows[0]) == len(rows)-1 {
		return run(rows[0], len(rows))
	}
	for box = box[:0]; len(rows) > 0; {
		n := 1
		for n < len(rows) && rows[n] == rows[n-1]+1 {
			n++
		}
		box, rows = append(box, run(rows[0], n)...), rows[n:]
	}
	return box
}
