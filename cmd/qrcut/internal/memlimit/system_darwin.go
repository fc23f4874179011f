package memlimit

import "golang.org/x/sys/unix"

func system(processes int64) int64 {
	size, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return 0
	}
	return int64(size) / processes
}
