package explore

import (
	"math"
	"math/big"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/internal/prose"
	"github.com/dreach-go/dreach/solver"
)

// line makes a map from a letter for each step: u for unreachable, w for a witness in the middle.
func line(lo, hi float64, verdicts string) *Map {
	a := Axis{Name: "p", Lo: lo, Hi: hi, Steps: len(verdicts)}
	m := &Map{Axes: []Axis{a}}
	for i, letter := range verdicts {
		c := Cell{Box: Box{{i, i + 1}}}
		switch letter {
		case 'u':
			c.Verdict = solver.Unsat
		case 'w':
			c.Verdict = solver.DeltaSat
			c.Witness = &bmc.Trace{Steps: []bmc.Step{{Start: []float64{(a.At(i) + a.At(i+1)) / 2}}}}
		}
		m.Cells = append(m.Cells, c)
	}
	return m
}

func TestAThresholdClaimsOnlyWhatIsProved(t *testing.T) {
	for verdicts, want := range map[string]string{
		"uuuuwwww": "unreachable up to p = 4, and reached at 4.5.",
		"www?uuuu": "unreachable from p = 4, and reached at 2.5.",
		"u?uuwwww": "unreachable from p = 2 up to p = 4, and reached at 4.5.",
		"wwuuuuww": "unreachable from p = 2 up to p = 6, and reached at 6.5.",
	} {
		if got := strings.Join(line(0, 8, verdicts).Findings(), "\n"); !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q", verdicts, got, want)
		}
	}
}

func TestPrintedEndsLieInsideWhatIsProved(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	ends := regexp.MustCompile(`from p = (\S+) up to p = (\S+),`)
	for range 500 {
		lo := random.NormFloat64() * math.Pow(10, float64(random.IntN(40)-20))
		m := line(lo, lo+math.Abs(lo)*math.Pow(10, -10*random.Float64()), "wuuw")
		proved := [2]float64{m.Axes[0].At(1), m.Axes[0].At(3)}
		for _, text := range ends.FindStringSubmatch(m.Findings()[1])[1:] {
			x, _ := new(big.Rat).SetString(text)
			if x.Cmp(new(big.Rat).SetFloat64(proved[0])) < 0 || x.Cmp(new(big.Rat).SetFloat64(proved[1])) > 0 {
				t.Fatalf("%s is outside %v", text, proved)
			}
		}
		for _, text := range m.Rows(prose.Number)[2][1:3] {
			if x, cell := number(text), m.Range(m.Cells[1], 0); x < cell[0] || x > cell[1] {
				t.Fatalf("%s is outside the cell %v", text, cell)
			}
		}
	}
}

func TestNearlyAllIsNotAll(t *testing.T) {
	const steps = 1 << 20
	m := &Map{
		Axes:  []Axis{{Name: "p", Hi: 1, Steps: steps}},
		Cells: []Cell{{Box: Box{{0, steps - 1}}, Verdict: solver.Unsat}, {Box: Box{{steps - 1, steps}}}},
	}
	if got := m.Findings()[0]; !strings.Contains(got, " 99.99% of the space") {
		t.Errorf("got %q", got)
	}
}
