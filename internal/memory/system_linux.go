package memory

import (
	"os"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/sys/unix"
)

// installed is the machine's memory and swap, or the container's limit if that is less.
var installed = sync.OnceValue(func() uint64 {
	total := uint64(1 << 62)
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) == nil {
		total = (uint64(info.Totalram) + uint64(info.Totalswap)) * uint64(info.Unit)
	}
	text, _ := os.ReadFile("/sys/fs/cgroup/memory.max")
	if limit, err := strconv.ParseUint(strings.TrimSpace(string(text)), 10, 64); err == nil {
		total = min(total, limit)
	}
	return total
})

// available maps the address space and gives it back, which finds limits such as ulimit -v.
func available(bytes uint64) bool {
	const runtimeArenas = 128 << 20 // the heap grows in steps of 64 MiB, aligned
	if bytes > installed() {
		return false
	}
	trial, err := unix.Mmap(-1, 0, int(bytes+runtimeArenas), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	return err == nil && unix.Munmap(trial) == nil
}

// adviseHuge is only advice: without huge pages a table is slower, not wrong.
func adviseHuge(table []byte) { _ = unix.Madvise(table, unix.MADV_HUGEPAGE) }
