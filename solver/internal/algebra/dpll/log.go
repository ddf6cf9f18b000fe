package dpll

import (
	"math/big"

	"github.com/dreach-go/dreach/solver/internal/algebra/cdcl"
	"github.com/dreach-go/dreach/solver/internal/evidence/proof"
	"github.com/dreach-go/dreach/solver/internal/expr"
)

var one = big.NewRat(1, 1)

func (c *Cubes) newVar(decidable bool, f *expr.Node) cdcl.Lit {
	if c.log != nil {
		c.names = append(c.names, proof.ID(f))
	}
	return c.sat.NewVar(decidable)
}

func (c *Cubes) spell(literals []cdcl.Lit) []string {
	words := make([]string, len(literals))
	for i, l := range literals {
		if words[i] = c.names[l.Var()]; l != cdcl.Lit(2*l.Var()) {
			words[i] = "~" + words[i]
		}
	}
	return words
}

// contradiction logs literals whose inequalities add up to a false one, and returns them.
func (c *Cubes) contradiction(literals []cdcl.Lit, multipliers func() []*big.Rat) []cdcl.Lit {
	if c.log != nil && literals != nil {
		var words []string
		for i, m := range multipliers()[:len(literals)] {
			words = append(words, m.RatString(), c.spell(literals[i : i+1])[0])
		}
		c.log.Line("farkas", words...)
	}
	return literals
}

// link adds the clause that one or two literals on the same form do not all hold. The
// first has a multiplier of its own, since it may be an equation.
func (c *Cubes) link(multiplier *big.Rat, literals ...cdcl.Lit) {
	c.contradiction(literals, func() []*big.Rat { return []*big.Rat{multiplier, one} })
	for i := range literals {
		literals[i] = literals[i].Not()
	}
	c.sat.Add(literals...)
}
