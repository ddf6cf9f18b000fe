package prose

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/solver"
)

func TestAPrintedBoundStaysABound(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		x, digits := r.NormFloat64()*math.Pow(10, float64(r.IntN(40)-20)), 1+r.IntN(12)
		down, _ := new(big.Rat).SetString(Down(x, digits))
		up, _ := new(big.Rat).SetString(Up(x, digits))
		if exact := new(big.Rat).SetFloat64(x); down.Cmp(exact) > 0 || up.Cmp(exact) < 0 {
			t.Fatalf("%v is not between %s and %s", x, Down(x, digits), Up(x, digits))
		}
	}
}

func TestUnknownSaysHowFarTheProofGot(t *testing.T) {
	result := bmc.Result{Reason: solver.ErrEffort, Shortfall: &solver.Shortfall{Flow: 2, Time: 14.68, Blamed: "k"}}
	got := strings.Join(Answer(result, bmc.Options{}, "", ""), " ")
	if want := "up to time 14.7 after jump 2; a narrower range for k would help most."; !strings.HasSuffix(got, want) {
		t.Errorf("got %q, want it to end in %q", got, want)
	}
}
