// Package memlimit finds how much memory this process can have.
package memlimit

import (
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
)

// Bytes returns the machine's memory or, on Linux, what the process's control group or
// ulimit leaves if that is less. Swap does not count. It returns 0 if the system does
// not say.
func Bytes() int64 { return Share(1) }

// Share is [Bytes] for one of several processes that divide the machine's memory, or the
// control group's, evenly. A ulimit is each one's own.
func Share(processes int) int64 { return system(int64(processes)) }

// threadBytes is four times what a thread takes for its stack and its buffers, so that
// most of the memory is left for the graph.
const threadBytes = 16 << 20

// Threads returns n, or fewer if [Bytes] would not carry so many threads.
func Threads(n int) int {
	return int(max(1, least(int64(n), (Bytes()+threadBytes-1)/threadBytes)))
}

// least returns the smaller of two limits, of which 0 is none.
func least(a, b int64) int64 {
	if a == 0 || 0 < b && b < a {
		return b
	}
	return a
}

// linux reads the limit from the /proc and /sys under root.
func linux(root fs.FS, processes int64) int64 {
	limit := 1024 * field(read(root, "proc/meminfo"), "MemTotal:")
	for line := range strings.Lines(read(root, "proc/self/cgroup")) {
		// The fields are a hierarchy, its controllers (none in version 2) and a group.
		f := strings.SplitN(strings.TrimSpace(line), ":", 3)
		switch {
		case len(f) < 3:
		case f[1] == "":
			limit = least(limit, groupLimit(root, "sys/fs/cgroup", f[2], "memory.max"))
		case slices.Contains(strings.Split(f[1], ","), "memory"):
			limit = least(limit, groupLimit(root, "sys/fs/cgroup/memory", f[2], "memory.limit_in_bytes"))
		}
	}
	return least(limit/processes, ulimit(root))
}

// ulimit returns what "ulimit -d" and "ulimit -v" leave, after what the runtime has
// mapped already. To pass either aborts the process, and they also count what is mapped
// and unused, such as gaps in the heap. So an eighth is held back, and the heap's next step.
func ulimit(root fs.FS) (limit int64) {
	limits, status := read(root, "proc/self/limits"), read(root, "proc/self/status")
	// The heap reserves addresses by the arena of 64 MiB, and makes them data by the chunk
	// of 4 MiB. Part of its present step is still free.
	for _, r := range []struct {
		name, used string
		step       int64
	}{{"Max data size", "VmData:", 4 << 20}, {"Max address space", "VmSize:", 64 << 20}} {
		if soft := field(limits, r.name); soft > 0 {
			room := soft - 1024*field(status, r.used)
			limit = least(limit, max(room-room/8-r.step, r.step/2))
		}
	}
	return limit
}

// field returns the number that follows name at the start of a line, or 0.
func field(text, name string) int64 {
	for line := range strings.Lines(text) {
		if rest, ok := strings.CutPrefix(line, name); ok {
			value, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			return number(value)
		}
	}
	return 0
}

// groupLimit returns the least limit of a group and its ancestors. Slurm sets it on an
// ancestor, and in a container the group itself is mounted as the root.
func groupLimit(root fs.FS, mount, group, file string) int64 {
	var limit int64
	for dir := path.Join("/", group); ; dir = path.Dir(dir) {
		limit = least(limit, number(read(root, path.Join(mount, dir, file))))
		if dir == "/" {
			return limit
		}
	}
}

// read returns nothing for a file that is missing: it sets no limit.
func read(root fs.FS, name string) string {
	data, _ := fs.ReadFile(root, name)
	return string(data)
}

// number returns 0 for anything but a positive number, such as "max".
func number(text string) int64 {
	n, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64)
	if err != nil {
		return 0
	}
	return max(n, 0)
}
