package cases_test

import (
	"fmt"
	"testing"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/hybrid/cases"
	"github.com/dreach-go/dreach/solver/internal/hybrid/find"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/hybrid/scripttest"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// In each of two steps of length 1, x rises by 1 or doubles. From 3 it can end at 5, 7, 8 or 12.
const twoChoices = `(set-logic QF_NRA_ODE)
	(declare-fun x () Real) (declare-fun a () Real) (declare-fun b () Real) (declare-fun c () Real)
	(declare-fun s () Real) (declare-fun u () Real)
	(define-ode flow_1 ((= d/dt[x] 1))) (define-ode flow_2 ((= d/dt[x] (* (log 2) x))))
	(assert (= a 3))
	(assert (and (= s 1) (or (= [b] (integral 0. s [a] flow_1)) (= [b] (integral 0. s [a] flow_2)))))
	(assert (and (= u 1) (or (= [c] (integral 0. u [b] flow_1)) (= [c] (integral 0. u [b] flow_2)))))
	(assert (<= (abs (- c %d)) 0.25))`

func TestJustTheEndsThatNoChoiceGivesAreRefuted(t *testing.T) {
	for end, isReached := range map[int]bool{5: true, 6: false, 7: true, 8: true, 10: false, 12: true} {
		script, isRefuted := scripttest.Read(t, fmt.Sprintf(twoChoices, end)), false
		scripttest.Run(t, 100*work.Millisecond, func(w *work.Worker) {
			search := cases.Search{Graph: script.Graph, Planner: plan.NewPlanner(script.Graph), Formula: script.Formula}
			search.NewFinder = func(w *work.Worker, graph *plan.Graph) *find.Finder {
				f := find.New(w, graph, 1e-3, 1)
				f.Offer = func(func([]float64, expr.Signals)) bool { return false }
				return f
			}
			isRefuted = search.Refute(w) == nil && !w.Stopped()
		})
		if isRefuted == isReached {
			t.Errorf("the end %d is refuted: %v", end, isRefuted)
		}
	}
}
