package memlimit

import (
	"runtime"
	"testing"
	"testing/fstest"
)

func TestLinux(t *testing.T) {
	const machine = 8 << 30
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"no cgroup": {nil, machine},
		"v2, no limit": {map[string]string{
			"proc/self/cgroup":           "0::/a\n",
			"sys/fs/cgroup/a/memory.max": "max\n",
		}, machine},
		"v2, limit on an ancestor": {map[string]string{
			"proc/self/cgroup":                  "0::/job/step\n",
			"sys/fs/cgroup/job/memory.max":      "1000\n",
			"sys/fs/cgroup/job/step/memory.max": "2000\n",
		}, 1000},
		"v2, limit above the machine": {map[string]string{
			"proc/self/cgroup":         "0::/\n",
			"sys/fs/cgroup/memory.max": "99999999999\n",
		}, machine},
		"v1 in a container": {map[string]string{
			"proc/self/cgroup":                           "5:cpu:/other\n4:blkio,memory:/docker/abc\n0::/\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "3000\n",
		}, 3000},
		"v1, no limit": {map[string]string{
			"proc/self/cgroup":                           "4:memory:/\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
		}, machine},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal:  8388608 kB\nMemFree:  1 kB\n")}}
		for file, text := range c.files {
			root[file] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := linux(root, 1); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
	if got := linux(fstest.MapFS{}, 1); got != 0 {
		t.Errorf("without /proc: got %d, want 0", got)
	}
}

func TestThisMachine(t *testing.T) {
	if runtime.GOOS != "linux" && runtime.GOOS != "darwin" {
		t.Skip("the system need not say")
	}
	if got := Bytes(); got < 16<<20 || got > 1<<50 {
		t.Errorf("got %d bytes", got)
	}
}

func TestUlimit(t *testing.T) {
	for _, c := range []struct {
		data, addresses string
		want            int64
	}{
		{"unlimited", "unlimited", 8 << 30},
		{"1073741824", "unlimited", (1<<30-100<<20)/8*7 - 4<<20},
		{"4294967296", "2147483648", 7<<27 - 64<<20},
		{"unlimited", "1073741824", 32 << 20},
	} {
		root := fstest.MapFS{
			"proc/meminfo":     {Data: []byte("MemTotal:        8388608 kB\n")},
			"proc/self/status": {Data: []byte("VmSize:\t 1048576 kB\nVmData:\t  102400 kB\n")},
			"proc/self/limits": {Data: []byte("Max data size    " + c.data + "   unlimited   bytes\nMax address space   " + c.addresses + "   unlimited   bytes\n")},
		}
		if got := linux(root, 1); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
		if got, want := linux(root, 4), min(c.want, 2<<30); got != want {
			t.Errorf("%+v: one of four processes got %d, want %d", c, got, want)
		}
	}
}
