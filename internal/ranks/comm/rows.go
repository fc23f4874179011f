package comm

import "github.com/qrcut/qrcut/internal/sys/mem"

// PullRows is Pull for items that are rows of the given width. It writes them to dst.
func PullRows[T mem.Number](pt *Pattern, dst, own []T, width int) {
	send, free := askedRows[T](pt, width)
	defer free()
	recv, rank := wantedRows(pt, dst, width), pt.c.Rank()
	send[rank], recv[rank] = recv[rank], nil // This process's own go straight to their place.
	for p, items := range pt.Asked {
		for i, item := range items {
			copy(send[p][i*width:], own[int(item)*width:][:width])
		}
	}
	Swap(pt.c, send, recv)
}

// PushRows is Push for items that are rows of the given width.
func PushRows[T mem.Number](pt *Pattern, values []T, width int, merge func(item int32, row []T)) {
	recv, free := askedRows[T](pt, width)
	defer free()
	send, rank := wantedRows(pt, values, width), pt.c.Rank()
	recv[rank], send[rank] = send[rank], nil
	Swap(pt.c, send, recv)
	for p, items := range pt.Asked {
		for i, item := range items {
			merge(item, recv[p][i*width:][:width])
		}
	}
}

// PushLists is Push for items that are lists. That of wanted item i is values[offsets[i]:offsets[i+1]],
// and lengths holds those of the items in Asked, in order.
func PushLists[T mem.Number](pt *Pattern, offsets []int64, values []T, lengths []int32, merge func(item int32, list []T)) {
	from, to, next := make([]int, len(pt.Starts)), make([]int, len(pt.Starts)), lengths
	for p, items := range pt.Asked {
		from[p+1], to[p+1] = int(offsets[pt.Starts[p+1]]), to[p]
		for _, n := range next[:len(items)] {
			to[p+1] += int(n)
		}
		next = next[len(items):]
	}
	recv, free := mem.Map[T](to[len(pt.Asked)])
	defer free()
	Swap(pt.c, Split(values, from), Split(recv, to))
	for _, items := range pt.Asked {
		for _, item := range items {
			merge(item, recv[:lengths[0]])
			recv, lengths = recv[lengths[0]:], lengths[1:]
		}
	}
}

// PushLengths pushes the length of each list to merge, and returns what PushLists needs of them.
func PushLengths(pt *Pattern, offsets []int64, merge func(item, length int32)) (lengths []int32) {
	sent := make([]int32, pt.Len())
	for i := range sent {
		sent[i] = int32(offsets[i+1] - offsets[i])
	}
	Push(pt, sent, func(item, length int32) {
		lengths = append(lengths, length)
		merge(item, length)
	})
	return lengths
}

// askedRows returns room for the rows that each other process has asked for.
func askedRows[T mem.Number](pt *Pattern, width int) (parts [][]T, free func()) {
	starts := make([]int, len(pt.Starts))
	for p, items := range pt.Asked {
		starts[p+1] = starts[p]
		if p != pt.c.Rank() {
			starts[p+1] += len(items) * width
		}
	}
	all, free := mem.Map[T](starts[len(pt.Asked)])
	return Split(all, starts), free
}

// wantedRows cuts the wanted rows by their owners.
func wantedRows[T any](pt *Pattern, rows []T, width int) [][]T {
	starts := make([]int, len(pt.Starts))
	for p, start := range pt.Starts {
		starts[p] = start * width
	}
	return Split(rows, starts)
}

// Bounds returns the first item of each process and then the number of all, if this one has
// so many.
func Bounds(c Comm, items int) []int {
	bounds := []int{0}
	for p, n := range Gather(c, int64(items)) {
		bounds = append(bounds, bounds[p]+int(n))
	}
	return bounds
}

// Before returns the elementwise sum of x over the processes before this one. It takes as
// many steps as the logarithm of their number (Hillis and Steele).
func Before(c Comm, x []int32) []int32 {
	sum, before, recv := append([]int32(nil), x...), make([]int32, len(x)), make([]int32, len(x))
	for step := 1; step < c.Size() && len(x) > 0; step *= 2 {
		var both Batch
		if from := c.Rank() - step; from >= 0 {
			both = append(both, c.Receive(from, mem.View[byte](recv)))
		} else {
			clear(recv)
		}
		if to := c.Rank() + step; to < c.Size() {
			both = append(both, c.Send(to, mem.View[byte](sum)))
		}
		Wait(&both)
		for i, n := range recv {
			sum[i], before[i] = sum[i]+n, before[i]+n
		}
	}
	return before
}
