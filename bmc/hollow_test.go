package bmc_test

import (
	"math/big"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
)

// dosing is sound as it stands: a dose every 8 hours, and a goal that is out of reach.
const dosing = `#define most 400
#define shortest 0
#define longest 8
#define dose 300
#define restart 0
#define unit 1
[0, most * unit] G; [0, 8] c; [shortest, longest] time;
{ mode dosing;
  invt: c <= 8;
  flow: d/dt[G] = -G/4; d/dt[c] = 1;
  jump: c = 8 ==> @dosing (and (G' = G + dose * unit) (c' = restart));
}
init: @dosing (and (G = 300 * unit) (c = 0));
goal: @dosing (and (G >= 200 * unit) (c >= 7));`

// In branches, runs go on for ever in mode 1, but what leads to mode 2 may be barred.
const branches = `#define entry 1
[0, 5] x; [0, 2] time;
{ mode 1; invt: x <= 1; flow: d/dt[x] = 1;
  jump: x = 1 ==> @1 (x' = 0);
        x = 1 ==> @2 (x' = entry); }
{ mode 2; invt: (or (x <= 4) (x >= 5.5)); flow: d/dt[x] = 0; jump: }
{ mode 3; flow: d/dt[x] = 0; jump: }
init: @1 (x = 0);
goal: @2 (x = 3);`

func TestWarningsNameWhatStopsTheRuns(t *testing.T) {
	deep := bmc.Options{MaxDepth: 8}
	for _, c := range []struct {
		name, text, defines, goal string
		question                  bmc.Options
		want                      string
	}{
		{"nothing", dosing, "", "", deep, "^$"},
		{"nothing within a time", dosing, "", "", bmc.Options{AnyDepth: true, TimeLimit: big.NewRat(20, 1)}, "^$"},
		{"no start", dosing, "most=250", "", deep, "the initial set is empty"},
		{"a reset", dosing, "most=300", "", deep, `past depth 0: .*range of "G" .* reset at line 11 takes it to 340.6`},
		{"a later reset", dosing, "most=343", "", deep, `past depth 1: .*range of "G" .* reset at line 11`},
		{"a reset in small units", dosing, "most=300 unit=1e-9", "", deep, `past depth 0: .*range of "G"`},
		{"a reset at any depth", dosing, "most=300", "", bmc.Options{AnyDepth: true}, `past depth 0: .*range of "G"`},
		{"a reset below a range", dosing, "restart=-1", "", deep, `past depth 0: .*range of "c"`},
		{"too little time", dosing, "longest=1", "", deep, `past depth 0: the range of time, \[0, 1\], .* after 8$`},
		{"seconds for hours", dosing, "longest=0.01", "", deep, `past depth 0: the range of time, \[0, 0.01\]`},
		{"too much time", dosing, "shortest=9 longest=10", "", deep, `the range of time, \[9, 10\]`},
		{"time and a range", dosing, "longest=1 most=300", "", deep, `range of time.*, and .*range of "G"`},
		{"an open branch", branches, "", "", deep, "^$"},
		{"a barred branch", branches, "entry=6", "", deep, `range of "x" .* reset at line 5 takes it to 6`},
		{"a goal out of range", branches, "", "@2 (x > 6)", deep, "contradicts itself or the declared ranges"},
		{"a goal against its invariant", branches, "", "@2 (x > 4.5)", deep, "contradicts the invariant"},
		{"a goal with no path", branches, "", "@3 true", deep, "no path of 0 to 8 jumps"},
		{"a path from elsewhere", branches, "", "", bmc.Options{Path: []string{"2"}}, "starts in mode 2, which is not"},
		{
			"a path without a jump", branches, "", "",
			bmc.Options{MinDepth: 2, MaxDepth: 2, Path: []string{"1", "3", "2"}}, "from mode 1 to mode 3, but no jump",
		},
		{
			"a goal beside the path", branches, "", "@2 (x = 3); @3 true",
			bmc.Options{MinDepth: 1, MaxDepth: 1, Path: []string{"1", "2"}}, "^$",
		},
	} {
		model := parse(t, c.text, drh.Options{Defines: strings.Fields(c.defines), Goal: c.goal})
		got := strings.Join(bmc.Warnings(t.Context(), model, c.question), "\n")
		if !regexp.MustCompile(c.want).MatchString(got) {
			t.Errorf("%s: got %q, want %s", c.name, got, c.want)
		}
	}
}

func TestExplainSaysEachFactOnce(t *testing.T) {
	model := parse(t, branches, drh.Options{Goal: "@2 (x = 3); @3 true"})
	got := bmc.Explain(t.Context(), model, bmc.Options{MaxDepth: 12})
	want := []string{
		"depths 0 to 12, mode 1: runs get here",
		"depths 1 to 12, mode 2: runs get here",
		"depths 1 to 12: the goal never holds",
		"up to depth 12: no run is in the mode of the goal",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestExplainBlamesTheRangeOfTime(t *testing.T) {
	model := parse(t, dosing, drh.Options{Defines: []string{"longest=1"}})
	got := strings.Join(bmc.Explain(t.Context(), model, bmc.Options{MaxDepth: 8}), "\n")
	for _, want := range []string{"line 11 could hold, but not within the range of time", "depth 1: no run gets"} {
		if !strings.Contains(got, want) {
			t.Errorf("got %q, want %q in it", got, want)
		}
	}
}
