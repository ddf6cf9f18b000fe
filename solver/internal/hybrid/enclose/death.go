package enclose

import "github.com/dreach-go/dreach/internal/interval"

// How many spans of a step death may test at level 0. A single run leaves at one instant, which
// is worth finding more closely.
const (
	deathBudget       = 12
	singleDeathBudget = 48
)

// death returns a time of the step at which every run has broken its invariant or
// left its bounds, or else the end of the step. It looks breadth first, and only where
// a box does not show that the invariant holds.
func (f *pipe) death() (end float64, dies bool) {
	end = f.stepper.Length()
	if _, maybe := f.broken(0, end); !maybe {
		return end, false
	}
	dies, _ = f.broken(end, end)
	budget := f.pass.settings.doubled(deathBudget)
	if f.from.space.Params == 0 {
		budget = f.pass.settings.doubled(singleDeathBudget)
	}
	for queue := []interval.Interval{{Lo: 0, Hi: end}}; len(queue) > 0 && budget > 0; queue = queue[1:] {
		a, b := queue[0].Lo, min(queue[0].Hi, end)
		if a >= b {
			continue
		}
		budget--
		f.pass.worker.Spend(boxCost(len(f.slice), f.move.Invariant.Slots()))
		if _, maybe := f.broken(a, b); !maybe {
			continue
		}
		mid := a + (b-a)/2
		if surely, _ := f.broken(mid, mid); surely {
			end, dies = mid, true
		}
		queue = append(queue, interval.Interval{Lo: a, Hi: mid}, interval.Interval{Lo: mid, Hi: b})
	}
	return end, dies
}

func (f *pipe) broken(a, b float64) (surely, maybe bool) {
	f.stepper.Box(a, b, f.slice)
	return f.bounds.broken(f.slice)
}
