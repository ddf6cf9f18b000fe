package proof

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/dreach-go/dreach/solver/internal/expr"
)

func TestFloatsAreReadBackExactly(t *testing.T) {
	values := []float64{0.1, -1.0 / 3, 5e-324, math.MaxFloat64, math.Inf(1), math.Inf(-1)}
	for i, word := range Floats(values...) {
		if got, err := strconv.ParseFloat(word, 64); err != nil || got != values[i] {
			t.Errorf("%v is written as %s", values[i], word)
		}
	}
}

func TestStepsKeepTheirOrderAndNoLogIsHarmless(t *testing.T) {
	var none *Log
	none.Line("qed")
	var out strings.Builder
	log := NewLog(&out, expr.NewGraph())
	log.Line("enclose", "0", "2")
	log.Line("qed")
	if err := log.Err(); err != nil || !strings.HasSuffix(out.String(), "enclose 0 2\nqed\n") {
		t.Errorf("got %q and %v", out.String(), err)
	}
}
