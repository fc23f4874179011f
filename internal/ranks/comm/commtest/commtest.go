// Package commtest runs the processes of a comm.Comm as goroutines, for tests
// that need no MPI.
//
// It is as strict as MPI may be. No message is buffered, and none moves until both
// its ends have asked whether it is done, so code that counts on more will hang.
package commtest

import (
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/internal/ranks/group/grouptest"
)

// Run calls f once for each member of a group of the given size, concurrently, and
// returns when all calls have.
func Run(size int, f func(c comm.Comm)) {
	links := make([]link, size*size)
	grouptest.Run(size, func(g group.Group) { f(&member{Group: g, links: links, moved: make(chan struct{}, 1)}) })
}

type member struct {
	group.Group
	links    []link // from·size + to
	unposted []*transfer
	moved    chan struct{} // signalled when one of its transfers ends
	polls    int           // those in vain
}

// pause lets others work. Done must not block, but a member that has asked in vain many
// times is waiting, and should leave the processor to those that it waits for.
func (m *member) pause() {
	m.polls++
	if m.polls%64 != 0 {
		runtime.Gosched()
		return
	}
	select {
	case <-m.moved:
	case <-time.After(time.Millisecond):
	}
}

func (m *member) Send(to int, data []byte) comm.Request {
	return m.start(m.Rank()*m.Size()+to, sender, data)
}

func (m *member) Receive(from int, data []byte) comm.Request {
	return m.start(from*m.Size()+m.Rank(), receiver, data)
}

func (m *member) start(link, end int, data []byte) *transfer {
	t := &transfer{member: m, link: &m.links[link], end: end, data: data}
	m.unposted = append(m.unposted, t)
	return t
}

const (
	sender = iota
	receiver
)

type transfer struct {
	member *member
	link   *link
	end    int
	data   []byte
	done   atomic.Bool
}

func (t *transfer) Done() bool {
	for _, u := range t.member.unposted {
		u.link.post(u)
	}
	t.member.unposted = nil
	if !t.done.Load() {
		t.member.pause()
	}
	return t.done.Load()
}

func (t *transfer) finish() {
	t.done.Store(true)
	select {
	case t.member.moved <- struct{}{}:
	default:
	}
}

// A link holds the transfers from one member to another that are not yet matched.
type link struct {
	mu      sync.Mutex
	waiting []*transfer // all of one end
}

func (l *link) post(t *transfer) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.waiting) == 0 || l.waiting[0].end == t.end {
		l.waiting = append(l.waiting, t)
		return
	}
	from, to := l.waiting[0], t
	l.waiting = l.waiting[1:]
	if t.end == sender {
		from, to = to, from
	}
	if len(from.data) != len(to.data) {
		panic(fmt.Sprintf("commtest: %d bytes sent where %d are expected", len(from.data), len(to.data)))
	}
	copy(to.data, from.data)
	from.finish()
	to.finish()
}
