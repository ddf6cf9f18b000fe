package spaceex

import (
	"slices"

	"github.com/dreach-go/dreach/internal/format/symbolic"
	"github.com/dreach-go/dreach/internal/partition"
)

// A usage says how the instances, by their indices, use a variable.
type usage struct {
	mentions  []int
	rates     []int // those whose flows speak of its rate
	covers    []int // those that do so wherever they let time pass
	assigns   []int
	equations map[*expr]bool // the clauses that speak of its rate
	isBounded bool           // an invariant speaks of it
	isCoupled bool           // one of them speaks of another rate too
}

// gather makes the automata: instances that cannot be translated apart become one.
func (r *reader) gather() {
	r.keepUnassigned()
	sets := partition.New(len(r.instances))
	joinAll := func(members []int) {
		for _, k := range members {
			sets.Join(k, members[0])
		}
	}
	usages, partners := r.usages(), r.partners()
	repeated := map[*expr]int{} // clauses that several instances have, by the one that keeps them
	for _, v := range r.variables {
		switch u := usages[v]; {
		case u == nil:
		case u.covers == nil:
			joinAll(u.mentions)
			// What an assignment to an output says depends on all that the jump sets.
			for _, k := range u.assigns {
				if !u.isBounded {
					break
				}
				for _, l := range r.instances[k].labels {
					joinAll(partners[l])
				}
			}
		case len(u.equations) == 1 && !u.isCoupled:
			for equation := range u.equations {
				repeated[equation] = u.covers[0]
			}
		default:
			joinAll(u.rates)
		}
	}
	r.dropRepeated(repeated)
	r.multiply(sets)
	for _, v := range r.variables {
		switch u := usages[v]; {
		case v.isConstant:
			v.isState = v.Definition == nil
		case u == nil:
			v.home = r.automata[0]
		case u.covers == nil:
			v.home = r.instances[u.mentions[0]].automaton
		default:
			v.isState = true
		}
		if v.home != nil {
			v.home.owned = append(v.home.owned, v)
		}
	}
}

func (r *reader) partners() map[*label][]int {
	partners := map[*label][]int{}
	for k, i := range r.instances {
		for _, l := range i.automaton.labels {
			partners[l] = append(partners[l], k)
		}
	}
	return partners
}

func (r *reader) usages() map[*variable]*usage {
	usages := map[*variable]*usage{}
	for k, i := range r.instances {
		var all, resets []*expr
		frozen, rated := 0, map[*variable]int{}
		for _, l := range i.automaton.locations {
			all = append(append(all, formulas(l.invariant)...), formulas(l.flow)...)
			if l.isFrozen() {
				frozen++
				continue
			}
			for _, v := range r.read(symbolic.Prime, formulas(l.flow)...) {
				rated[v]++
			}
		}
		i.automaton.eachTransition(func(t *transition) {
			all = append(all, t.guard, t.reset)
			resets = append(resets, t.reset)
		})
		for _, v := range symbolic.Distinct(r.read(symbolic.Prime|symbolic.Flowing, all...)) {
			if usages[v] == nil {
				usages[v] = &usage{equations: map[*expr]bool{}}
			}
			u := usages[v]
			u.mentions = append(u.mentions, k)
			if rated[v] > 0 {
				u.rates = append(u.rates, k)
			}
			if rated[v] > 0 && rated[v]+frozen == len(i.automaton.locations) {
				u.covers = append(u.covers, k)
			}
		}
		for _, v := range r.read(symbolic.Prime, resets...) {
			usages[v].assigns = append(usages[v].assigns, k)
		}
		r.noteEquations(i, usages)
	}
	return usages
}

func (r *reader) noteEquations(i *instance, usages map[*variable]*usage) {
	for _, l := range i.automaton.locations {
		for _, v := range r.read(symbolic.Flowing, formulas(l.invariant)...) {
			usages[v].isBounded = true
		}
		for _, c := range l.flow {
			rated := r.read(symbolic.Prime, c.formula)
			for _, v := range rated {
				usages[v].equations[c.formula] = true
				usages[v].isCoupled = usages[v].isCoupled || len(rated) > 1
			}
		}
	}
}

// dropRepeated leaves an equation such as t' == 1 to one instance, since .drh would add the rates.
func (r *reader) dropRepeated(keepers map[*expr]int) {
	for k, i := range r.instances {
		for _, l := range i.automaton.locations {
			l.flow = slices.DeleteFunc(l.flow, func(c clause) bool {
				keeper, isRepeated := keepers[c.formula]
				return isRepeated && keeper != k
			})
		}
	}
}

func (r *reader) multiply(sets partition.Partition) {
	members, order := map[int][]*automaton{}, []int(nil)
	for k, i := range r.instances {
		set := sets.Find(k)
		if members[set] == nil {
			order = append(order, set)
		}
		members[set] = append(members[set], i.automaton)
	}
	for index, set := range order {
		a := r.productOf(members[set])
		a.index = index
		for _, i := range a.instances {
			i.automaton = a
		}
		r.automata = append(r.automata, a)
	}
}

// productOf multiplies by halves, so that a diagram of many blocks is not copied once for each.
func (r *reader) productOf(automata []*automaton) *automaton {
	if len(automata) == 1 {
		return automata[0]
	}
	half := len(automata) / 2
	return r.product(r.productOf(automata[:half]), r.productOf(automata[half:]))
}

// keepUnassigned makes a transition say x' == x if it keeps an x that a partner may assign.
// Any other variable that no one assigns is kept by .drh.
func (r *reader) keepUnassigned() {
	type write struct {
		*variable
		*label
	}
	writers, written := map[write][]*instance{}, map[*label][]*variable{}
	for _, i := range r.instances {
		i.automaton.eachTransition(func(t *transition) {
			for _, v := range r.changedBy(t) {
				w := write{v, t.label}
				if writers[w] == nil {
					written[t.label] = append(written[t.label], v)
				}
				if n := len(writers[w]); n == 0 || writers[w][n-1] != i {
					writers[w] = append(writers[w], i)
				}
			}
		})
	}
	for _, i := range r.instances {
		i.automaton.eachTransition(func(t *transition) {
			if t.label == nil {
				return
			}
			assigned := r.assignedBy(t)
			r.spend(len(written[t.label]), t.origin.Place())
			for _, v := range written[t.label] {
				others := writers[write{v, t.label}]
				if i.controlled[v] && !assigned[v] && (len(others) > 1 || others[0] != i) {
					t.reset = r.p.And(t.reset, r.kept(v))
					r.warn(t.origin.Place(), `this transition keeps %q, so its partners on %q cannot change it; `+
						`controlled="false" would let them`, v.Name, t.label.name)
				}
			}
		})
	}
}

func (r *reader) kept(v *variable) *expr {
	return r.p.Compare(symbolic.Eq, r.p.Primed(v.Symbol), v.Expr)
}

func (r *reader) isKeeping(f *expr) bool {
	return f.Op == symbolic.Eq && f.Args[0].Op == symbolic.Primed && f.Args[0].Symbol.Expr == f.Args[1]
}

func (r *reader) changedBy(t *transition) []*variable {
	return r.read(symbolic.Prime, slices.DeleteFunc(symbolic.Conjuncts(t.reset), r.isKeeping)...)
}

func (r *reader) assignedBy(t *transition) map[*variable]bool {
	assigned := map[*variable]bool{}
	for _, v := range r.read(symbolic.Prime, t.reset) {
		assigned[v] = true
	}
	return assigned
}
