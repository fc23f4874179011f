package memlimit

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

func system(processes int64) int64 {
	proc := windows.NewLazySystemDLL("kernel32.dll").NewProc("GetPhysicallyInstalledSystemMemory")
	if proc.Find() != nil {
		return 0
	}
	var kilobytes uint64
	if ok, _, _ := proc.Call(uintptr(unsafe.Pointer(&kilobytes))); ok == 0 {
		return 0
	}
	return 1024 * int64(kilobytes) / processes
}
