package converttest

import (
	"math"
	"math/big"
	"testing"

	"github.com/dreach-go/dreach/internal/format/convert"
)

func TestPrefixFormBecomesMathML(t *testing.T) {
	const want = "<piecewise><piece><apply><ci>f</ci><cn>1e3</cn></apply>" +
		"<apply><lt/><ci>x</ci><cn>-2</cn></apply></piece></piecewise>"
	if got := mathML("(piecewise (piece (@f 1e3) (lt x -2)))"); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// A witnessed test notes a failure in place of failing.
type witnessed struct {
	testing.TB
	failed bool
}

func (w *witnessed) Errorf(string, ...any) { w.failed = true }

func TestAssertionsFailExactlyWhenTheyAreFalse(t *testing.T) {
	decay := SBML(Parameters("x=1") + `<listOfRules><rateRule variable="x">{(minus x)}</rateRule></listOfRules>`)
	misspelt := convert.Question{Goal: "y > 1", Time: big.NewRat(1, 1)}
	for name, c := range map[string]struct {
		assert func(testing.TB)
		fails  bool
	}{
		"right value":   {func(t testing.TB) { Ends(t, decay, 1, "x", math.Exp(-1)) }, false},
		"wrong value":   {func(t testing.TB) { Ends(t, decay, 1, "x", 0.37) }, true},
		"right refusal": {func(t testing.TB) { Refuses(t, decay, misspelt, `"y"`) }, false},
		"other refusal": {func(t testing.TB) { Refuses(t, decay, misspelt, "delay") }, true},
	} {
		w := &witnessed{TB: t}
		c.assert(w)
		if w.failed != c.fails {
			t.Errorf("%s: failed is %v, want %v", name, w.failed, c.fails)
		}
	}
}
