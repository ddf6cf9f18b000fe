package terms

import "github.com/dreach-go/dreach/smt"

// Conjuncts returns the formulas that f joins by "and", at any depth.
func Conjuncts(f *smt.Term) []*smt.Term {
	var all []*smt.Term
	var collect func(*smt.Term)
	collect = func(f *smt.Term) {
		if f.Op() != smt.OpAnd {
			all = append(all, f)
			return
		}
		for _, a := range f.Args() {
			collect(a)
		}
	}
	collect(f)
	return all
}
