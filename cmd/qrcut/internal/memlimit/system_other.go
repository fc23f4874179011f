//go:build !darwin && !windows

package memlimit

import "os"

func system(processes int64) int64 { return linux(os.DirFS("/"), processes) }
