package expr

import "slices"

// A Flag is a Boolean that restricts nothing: whatever values the other variables have, one of its own
// satisfies the conjuncts that hold it. Encodings of temporal logic define one for each subformula.
type Flag struct {
	Var            *Node
	IfSet, IfClear *Node // what those conjuncts then ask
}

// mostUses is how many conjuncts may hold a flag: a definition is an equivalence, or two implications.
const mostUses = 2

// WithoutFlags drops the conjuncts that only define flags. What is left follows from the assertions, and
// but for undefined terms, each of its solutions can be completed. A flag's formulas hold only later flags.
func (g *Graph) WithoutFlags(assertions []*Node) (rest []*Node, flags []Flag) {
	uses := map[*Node][]*Node{}
	var queue []*Node
	for _, conjunct := range g.And(assertions...).Conjuncts() {
		for _, v := range booleansOf(conjunct) {
			uses[v] = append(uses[v], conjunct)
			queue = append(queue, v)
		}
	}
	queue = Distinct(queue)
	dropped := map[*Node]bool{}
	isDropped := func(conjunct *Node) bool { return dropped[conjunct] }
	for ; len(queue) > 0; queue = queue[1:] {
		v := queue[0]
		uses[v] = slices.DeleteFunc(uses[v], isDropped)
		flag, ok := g.asFlag(v, uses[v])
		if !ok {
			continue
		}
		flags = append(flags, flag)
		for _, conjunct := range uses[v] {
			dropped[conjunct] = true
			queue = append(queue, booleansOf(conjunct)...)
		}
	}
	for _, a := range assertions {
		rest = append(rest, g.And(slices.DeleteFunc(slices.Clone(a.Conjuncts()), isDropped)...))
	}
	return rest, flags
}

func booleansOf(f *Node) []*Node {
	return slices.DeleteFunc(Variables(f), func(v *Node) bool { return v.Op != Bool })
}

func (g *Graph) asFlag(v *Node, uses []*Node) (flag Flag, ok bool) {
	if len(uses) == 0 || len(uses) > mostUses {
		return flag, false
	}
	// An integral is more than a constraint: other conjuncts bind to it.
	integrals, _ := IndexIntegrals(uses...)
	if len(integrals) > 0 {
		return flag, false
	}
	given := func(value *Node) *Node { return g.Substitution(map[*Node]*Node{v: value})(g.And(uses...)) }
	flag = Flag{Var: v, IfSet: given(g.True), IfClear: given(g.False)}
	return flag, flag.IfSet == g.True || flag.IfClear == g.True || g.areOpposite(flag.IfSet, flag.IfClear)
}

// areOpposite reports whether two formulas are plainly the negations of each other.
func (g *Graph) areOpposite(a, b *Node) bool {
	known := map[[2]*Node]bool{}
	var opposite func(a, b *Node) bool
	opposite = func(a, b *Node) bool {
		result, seen := known[[2]*Node{a, b}]
		if seen {
			return result
		}
		switch a.Op {
		case And, Or:
			result = b.Op == And+Or-a.Op && slices.EqualFunc(a.Args, b.Args, opposite) ||
				areOppositeChoices(a, b, opposite)
		case Always, Sometime:
			isAlike := a.Flow == b.Flow && b.Op == Always+Sometime-a.Op && slices.Equal(a.Args[1:], b.Args[1:])
			result = isAlike && opposite(a.Args[0], b.Args[0])
		case Forall:
		default:
			result = g.Negate(a) == b
		}
		known[[2]*Node{a, b}] = result
		return result
	}
	return opposite(a, b)
}

// areOppositeChoices recognises (c ∧ x) ∨ (¬c ∧ y) against (c ∧ ¬x) ∨ (¬c ∧ ¬y), as an ite of formulas or an
// equivalence is lowered with either sign.
func areOppositeChoices(a, b *Node, opposite func(a, b *Node) bool) bool {
	isPair := func(n *Node, op Op) bool { return n.Op == op && len(n.Args) == 2 }
	if !isPair(a, Or) || !isPair(b, Or) {
		return false
	}
	for i, x := range a.Args {
		y := b.Args[i]
		if !isPair(x, And) || !isPair(y, And) || x.Args[0] != y.Args[0] || !opposite(x.Args[1], y.Args[1]) {
			return false
		}
	}
	return opposite(a.Args[0].Args[0], a.Args[1].Args[0])
}
