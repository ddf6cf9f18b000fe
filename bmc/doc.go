// Package bmc asks whether a hybrid system can reach its goal: within a number of jumps, within a
// time, or ever.
//
// Unsat is a proof for all runs that the [Options] admit and that keep to the model's declared
// ranges. DeltaSat comes with a run that the solver has certified. Anything else is Unknown, with
// the reason. The package assumes that a model is as [drh.Parse] makes it: its indices are in range,
// and its terms are written in its own variables.
//
// The method is bounded model checking (Biere, Cimatti, Clarke and Zhu, 1999) over differential
// equations, as in dReach (Kong, Gao, Chen and Clarke, 2015). The model is unrolled into one formula
// for each depth, one incremental solver decides them in turn, and a run is read back from the
// solver's model. A question about every depth also needs a reason why the deeper ones can be left
// out: either no run gets that far, or an inductive invariant keeps all runs from the goal.
package bmc
