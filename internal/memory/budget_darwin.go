package memory

import "golang.org/x/sys/unix"

// systemBudget is all of the machine's memory, since macOS makes room by compressing and
// swapping that of other processes.
func systemBudget(usage) int64 {
	size, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return unlimited
	}
	return int64(size)
}
