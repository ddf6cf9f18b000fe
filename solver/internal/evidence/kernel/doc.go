// Package kernel checks proofs of unsat, in the format that docs/proofs.md gives.
//
// It promises that it accepts a refutation only of a problem that has no solution, whatever
// the text holds: a proof is untrusted input. It assumes that the rewriting of package expr
// keeps meanings, and that intervals and Taylor models enclose. For flows it also relies on
// the enclosures of package enclose, which it computes again.
//
// Each step names a rule and all that the rule needs, and the kernel recomputes the step's
// claim from the problem itself. It searches only where a cell does not close as recorded, so
// that a proof outlives changes to the enclosures. Clauses follow by reverse unit
// propagation (Goldberg and Novikov, "Verification of proofs of unsatisfiability for CNF
// formulas"), from sums of inequalities in exact rationals (Farkas's lemma), or from a cover of
// space by cells that are each shown to be empty (Gao, Kong and Clarke, "Proof generation from
// delta-decisions").
package kernel
