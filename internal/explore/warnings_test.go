package explore

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
)

func TestWarningsOfAMap(t *testing.T) {
	const ramp = `[0, %s] x; [0, 4] a; [0, 2] c; [0, 2] time;
{ mode 1; invt: %s; flow: d/dt[x] = a; d/dt[c] = 1; jump: }
init: @1 (and (c = 0) %s);
goal: @1 %s;`
	for _, c := range []struct{ name, most, invariant, init, goal, want string }{
		{"a sound map", "10", "true", "(x = 0)", "(x >= 5)", "^$"},
		{"cut short after the goal", "6", "true", "(x = 0)", "(x >= 5)", "^$"},
		{"no start at all", "10", "true", "(x = 20)", "(x >= 5)", "^the initial set is empty[^\n]*$"},
		{"no start beyond an invariant", "10", "a <= 3", "(x = 0)", "(x >= 5)", `18.75% .* starts .* a from 3.25 `},
		{"no start beyond a range", "10", "true", "(x = 5 * a)", "(x >= 5)", `43.75% .* starts .* a from 2.25 `},
		{"a range hides the fast runs", "6", "true", "(x = 0)", "(and (c >= 2) (x >= 4))", `range of "x" cuts a run short`},
		{"small units", "1e-6", "true", "(x = 0)", "(and (c = 0) (x >= 5e-7))", "is wide beside"},
	} {
		s := newSweep(t, fmt.Sprintf(ramp, c.most, c.invariant, c.init, c.goal), "a", "1/16")
		got := strings.Join(s.Warnings(t.Context(), run(t, s, 1).Cells), "\n")
		if !regexp.MustCompile(c.want).MatchString(got) {
			t.Errorf("%s: got %q, want %s", c.name, got, c.want)
		}
	}
}
