package memory

import (
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"
)

func systemBudget(now usage) int64 { return system{os.DirFS("/")}.budget(now) }

// A system is the files in which Linux states its limits. One that cannot be read sets none.
type system struct{ root fs.FS }

const (
	kilobyte = 1 << 10

	// arena is how many addresses the Go runtime takes at once, for the smallest need.
	arena = 64 << 20
)

func (s system) budget(now usage) int64 {
	room := min(s.machineRoom(), s.groupRoom(),
		s.addressRoom("Max address space", "VmSize:", now), s.addressRoom("Max data size", "VmData:", now))
	if room == unlimited {
		return unlimited
	}
	return now.held + max(room, 0)
}

func (s system) machineRoom() int64 {
	if available, ok := s.number("proc/meminfo", "MemAvailable:"); ok {
		return available * kilobyte
	}
	return unlimited
}

// addressRoom is what a limit of ulimit leaves. Those count addresses, not pages in use.
func (s system) addressRoom(limitName, usedName string, now usage) int64 {
	limit, limited := s.number("proc/self/limits", limitName)
	if !limited {
		return unlimited
	}
	used, _ := s.number("proc/self/status", usedName)
	return limit - used*kilobyte + now.released - arena
}

// A hierarchy names the files of one version of control groups.
type hierarchy struct {
	mount, limit, used string
	cache              []string // the lines of memory.stat for what the kernel can take back
}

var (
	version1 = hierarchy{
		"sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes",
		[]string{"total_active_file ", "total_inactive_file "},
	}
	version2 = hierarchy{"sys/fs/cgroup", "memory.max", "memory.current", []string{"active_file ", "inactive_file "}}
)

// groupRoom is what the limits of a container or of a batch job leave. Each control group
// above the process's own may have one.
func (s system) groupRoom() int64 {
	room := int64(unlimited)
	memberships, _ := fs.ReadFile(s.root, "proc/self/cgroup")
	for line := range strings.Lines(string(memberships)) {
		_, line, _ = strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(line, ":")
		h := version2
		if strings.Contains(controllers, "memory") {
			h = version1
		} else if controllers != "" {
			continue
		}
		for group = path.Join("/", group); group != "/"; group = path.Dir(group) {
			room = min(room, s.roomIn(h, group))
		}
		room = min(room, s.roomIn(h, group))
	}
	return room
}

func (s system) roomIn(h hierarchy, group string) int64 {
	const noLimit = 1 << 60 // version 1 writes a huge number
	limit, limited := s.number(path.Join(h.mount, group, h.limit), "")
	if !limited || limit > noLimit {
		return unlimited
	}
	used, _ := s.number(path.Join(h.mount, group, h.used), "")
	for _, name := range h.cache {
		cached, _ := s.number(path.Join(h.mount, group, "memory.stat"), name)
		used -= cached
	}
	return limit - used
}

// number returns the number after a label at the start of a line, unless a word such as
// "max" stands there.
func (s system) number(file, label string) (int64, bool) {
	text, _ := fs.ReadFile(s.root, file)
	for line := range strings.Lines(string(text)) {
		if rest, ok := strings.CutPrefix(line, label); ok {
			word, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			n, err := strconv.ParseInt(word, 10, 64)
			if err != nil {
				break
			}
			return n, true
		}
	}
	return 0, false
}
