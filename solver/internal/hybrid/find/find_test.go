package find_test

import (
	"math"
	"testing"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/hybrid/find"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/hybrid/scripttest"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// No sample hits a goal that is a point. It fixes both free values: k = 2 and the time ln(4)/2.
func TestANearMissIsRepaired(t *testing.T) {
	script := scripttest.Read(t, `(set-logic QF_NRA_ODE)
		(declare-fun x () Real) (declare-fun k () Real) (declare-fun time () Real)
		(declare-fun x_0 () Real) (declare-fun x_t () Real) (declare-fun k_0 () Real) (declare-fun k_t () Real)
		(define-ode flow_1 ((= d/dt[k] 0) (= d/dt[x] (* k x))))
		(assert (and (= x_0 1) (<= 0.5 k_0 7)))
		(assert (and (<= 0 time 3) (= [k_t x_t] (integral 0. time [k_0 x_0] flow_1))))
		(assert (and (= x_t 4) (= (* k_t x_t) 8)))`)
	chain := plan.NewPlanner(script.Graph).NewChain()
	if !chain.Update(script.Assertions) {
		t.Fatal("there is no plan")
	}
	var found scripttest.Values
	scripttest.Run(t, 200*work.Millisecond, func(w *work.Worker) {
		f := find.New(w, plan.NewGraph(chain.Stages), 1e-6, 1)
		f.Offer = func(fill func([]float64, expr.Signals)) bool {
			point := script.Point(nil)
			fill(point, expr.Signals{})
			found = script.Values(point)
			return true
		}
		for found == nil && !w.Stopped() {
			f.Try(nil)
		}
	})
	if math.Abs(found["k_0"]-2) > 1e-5 || math.Abs(found["time"]-math.Ln2) > 1e-5 {
		t.Errorf("found %v", found)
	}
}
