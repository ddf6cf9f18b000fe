package spaceex

import (
	"slices"

	"github.com/dreach-go/dreach/internal/format/draft"
	"github.com/dreach-go/dreach/internal/format/symbolic"
)

// write returns an automaton without its starts.
func (r *reader) write(a *automaton) draft.Automaton {
	named := slices.IndexFunc(a.instances, func(i *instance) bool { return len(i.locations) > 1 })
	written := draft.Automaton{Name: a.instances[max(named, 0)].path}
	for _, l := range a.labels {
		written.Labels = append(written.Labels, l.name)
	}
	for _, l := range a.locations {
		for _, t := range l.transitions {
			l.mode.Jumps = append(l.mode.Jumps, r.jump(a, l, t))
		}
		written.Modes = append(written.Modes, l.mode)
	}
	return written
}

// uncontrolled returns the states that any jump may change at will.
func (r *reader) uncontrolled() (list []*variable) {
	for _, v := range r.variables {
		if v.isState && !v.isConstant && !v.isControlled {
			list = append(list, v)
		}
	}
	return list
}

func (r *reader) jump(a *automaton, source *location, t *transition) draft.Jump {
	target, assigned := a.locations[t.target], r.assignedBy(t)
	r.spend(len(a.owned)+len(r.loose), t.origin.Place())
	j := draft.Jump{Target: t.target}
	if t.label != nil {
		j.Label = t.label.name
	}
	for _, v := range r.loose {
		if !assigned[v] && target.values[v.Expr] == nil {
			r.warn(v.declaration.Place(), "no instance controls %q, so each jump may give it any value", v.Name)
			j.Frees = append(j.Frees, v.Symbol)
			assigned[v] = true
		}
	}
	resets := symbolic.Conjuncts(t.reset)
	for _, v := range a.owned {
		if source.values[v.Expr] == nil || target.values[v.Expr] != nil || assigned[v] {
			continue
		}
		// An output or an input turns into a state. Where no time passes, the invariant may still define it.
		if target.isFrozen() && r.isLeftToInvariant(v, source, target) {
			j.Frees = append(j.Frees, v.Symbol)
		} else {
			resets = append(resets, r.kept(v))
		}
		assigned[v] = true
	}
	here := r.substitution(source.values)
	before := func(f *expr) *expr {
		f, samples := r.sampled(r.known(here(f), t.origin.Place), atExit)
		j.Frees = append(j.Frees, samples...)
		return f
	}
	j.Guard = before(t.guard)
	for _, f := range resets {
		if !r.isMoot(f, target) {
			j.Reset = append(j.Reset, r.arriving(before(f), target, assigned))
		}
	}
	j.Frees = symbolic.Distinct(j.Frees)
	return j
}

func (r *reader) isLeftToInvariant(v *variable, source, target *location) bool {
	return source.values[v.Expr] == v.arbitrary || slices.Contains(r.read(symbolic.Flowing, formulas(target.invariant)...), v)
}

// isMoot reports whether a part of an assignment only keeps what the target defines anew, or gives a
// value to what may be anything there.
func (r *reader) isMoot(f *expr, target *location) bool {
	if f.Op != symbolic.Eq || f.Args[0].Op != symbolic.Primed {
		return false
	}
	value := target.values[f.Args[0].Symbol.Expr]
	return value != nil && (r.isKeeping(f) || r.unknown[value] != nil)
}

// arriving replaces the new values of the target's outputs and inputs by what they are there.
func (r *reader) arriving(f *expr, target *location, assigned map[*variable]bool) *expr {
	values := map[*expr]*expr{}
	for _, primed := range symbolic.Variables(symbolic.Prime, f) {
		value := target.values[primed.Symbol.Expr]
		if value == nil {
			continue
		}
		value, samples := r.sampled(value, atEntry)
		after := map[*expr]*expr{}
		for _, s := range samples {
			after[s.Expr] = r.p.Primed(s)
		}
		for _, v := range r.read(symbolic.Flowing, value) {
			if assigned[v] {
				after[v.Expr] = r.p.Primed(v.Symbol)
			}
		}
		values[primed] = r.p.Substitute(value, after)
	}
	return r.p.Substitute(f, values)
}
