package memory

import (
	"testing"
	"testing/fstest"
)

func TestTheTightestLimitSetsTheBudget(t *testing.T) {
	const machine = "MemTotal:  9000000 kB\nMemAvailable:    8000000 kB\n"
	now := usage{held: 100, released: 7}
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"nothing to read": {nil, unlimited},
		"the machine": {map[string]string{
			"proc/meminfo":             machine,
			"proc/self/limits":         "Max address space   unlimited   unlimited   bytes\n",
			"proc/self/cgroup":         "0::/\n",
			"sys/fs/cgroup/memory.max": "max\n",
		}, 100 + 8000000<<10},
		"a container whose cache can be taken back": {map[string]string{
			"proc/meminfo":                 machine,
			"proc/self/cgroup":             "0::/\n",
			"sys/fs/cgroup/memory.max":     "1000\n",
			"sys/fs/cgroup/memory.current": "990\n",
			"sys/fs/cgroup/memory.stat":    "anon 190\ninactive_file 500\nactive_file 300\n",
		}, 100 + 810},
		"a job with a limit above its step": {map[string]string{
			"proc/self/cgroup":                  "0::/job/step\n",
			"sys/fs/cgroup/job/step/memory.max": "max\n",
			"sys/fs/cgroup/job/memory.max":      "500\n",
			"sys/fs/cgroup/job/memory.current":  "200\n",
		}, 100 + 300},
		"version 1, with the container's group as the root": {map[string]string{
			"proc/self/cgroup":                           "5:cpu:/other\n4:memory:/docker/abc\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "500\n",
			"sys/fs/cgroup/memory/memory.usage_in_bytes": "600\n",
		}, 100},
		"ulimit -v": {map[string]string{
			"proc/self/limits": "Max address space   2000000000   unlimited   bytes\n",
			"proc/self/status": "VmSize:\t 1000000 kB\n",
		}, 100 + 2000000000 - 1000000<<10 + 7 - arena},
	} {
		root := fstest.MapFS{}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := (system{root}).budget(now); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}
