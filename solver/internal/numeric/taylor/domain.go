package taylor

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
)

var whole = interval.Interval{Lo: -1, Hi: 1}

// A Domain holds a part of [-1, 1] for each parameter, and then for the last noise
// symbol, which callers keep for time.
type Domain [MaxParams + 1]interval.Interval

// Time is the index of the last noise symbol in a Domain.
const Time = MaxParams

// Whole returns the domain that excludes nothing.
func Whole() (d Domain) {
	for v := range d {
		d[v] = whole
	}
	return d
}

// Restrict stretches the parameters of m so that [-1, 1] stands for their parts of d.
func (m *Model) Restrict(d *Domain) {
	for v := range m.Params {
		if d[v] == whole {
			continue
		}
		// Expand (mid + radius·p)ᵉ. Lower monomials come first, so each coefficient is
		// read before anything is added to it. As |mid| + radius is about 1, the parts
		// are no larger in sum than what they replace.
		mid, radius := d[v].MidRad()
		var weights [maxOrder + 1][maxOrder + 1]float64
		weights[0][0] = 1
		for e := 1; e <= m.Order; e++ {
			for drop, w := range weights[e-1][:e] {
				weights[e][drop] += w * radius
				weights[e][drop+1] += w * mid
			}
		}
		for i, lower := range m.lower[v] {
			x, row := m.C[i], &weights[m.powers[i][v]]
			m.C[i] = x * row[0]
			for drop := 1; lower >= 0; drop, lower = drop+1, m.lower[v][lower] {
				m.C[lower] += x * row[drop]
			}
		}
		m.size += m.tail[0] * Inflate
		m.depth = 4 * maxOrder
	}
	m.Seal()
}

// contract narrows d, by the linear part of m, to where m may lie in allowed.
func (m *Model) contract(allowed interval.Interval, d *Domain) bool {
	below, above := m.curvature()
	slopes, blur := [MaxParams + 1]float64{}, m.Err
	copy(slopes[:], m.C[1:1+m.Params])
	noise := m.Noise()
	for _, x := range noise[:len(noise)-1] {
		blur += math.Abs(x)
	}
	slopes[Time] = noise[len(noise)-1]
	linear := interval.Point(0)
	for v, a := range slopes {
		if a != 0 {
			linear = linear.Add(d[v].Scale(a))
		}
	}
	allowed = allowed.Sub(interval.Point(m.C[0])).Sub(interval.Interval{Lo: -(below + blur) * Inflate, Hi: (above + blur) * Inflate})
	// One summand can exceed its own least value by no more than the whole sum can.
	rise, fall := interval.AddUp(allowed.Hi, -linear.Lo), interval.AddUp(linear.Hi, -allowed.Lo)
	if allowed.IsEmpty() || rise < 0 || fall < 0 {
		return false
	}
	for v, a := range slopes {
		if a == 0 {
			continue
		}
		up, down := interval.DivUp(rise, math.Abs(a)), interval.DivUp(fall, math.Abs(a))
		if a < 0 {
			up, down = down, up
		}
		if d[v] = d[v].Intersect(interval.Interval{Lo: interval.AddDown(d[v].Hi, -down), Hi: interval.AddUp(d[v].Lo, up)}); d[v].IsEmpty() {
			return false
		}
	}
	return true
}

// A Constraint says that a model lies in an interval.
type Constraint struct {
	Model   *Model
	Allowed interval.Interval
}

// Margin returns how much narrower, on one side, the model's range would have to be
// to miss the allowed values.
func (c Constraint) Margin() float64 {
	r := c.Model.Range()
	return min(c.Allowed.Hi-r.Lo, r.Hi-c.Allowed.Lo)
}

// Combine returns the weighted sum of the constraints, whose model it builds in sum.
func Combine(sum *Model, constraints []Constraint, weights []float64) Constraint {
	allowed := interval.Point(0)
	sum.Clear()
	for k, weight := range weights {
		if weight != 0 {
			sum.AddScaled(constraints[k].Model, weight, 0)
			allowed = allowed.Add(constraints[k].Allowed.Scale(weight))
		}
	}
	sum.Seal()
	return Constraint{sum, allowed}
}

// Part returns what the domain leaves of x, which parameter v sweeps.
func (d *Domain) Part(v int, x interval.Interval) interval.Interval {
	mid, radius := x.MidRad()
	return x.Intersect(d[v].Scale(radius).Add(interval.Point(mid)))
}

// SpaceFor returns the space and the number of noise symbols with which to sweep that many
// sides of a box: by parameters if they are few, and else by noise symbols.
func SpaceFor(sides int) (space *Space, noise int) {
	if sides <= MaxParams {
		return SpaceOf(sides), 1
	}
	return SpaceOf(0), sides + 1
}

// A Narrower shrinks domains. It holds scratch space.
type Narrower struct {
	scratch Model
	budget  int
}

// Narrow shrinks d and keeps every point of it that meets the constraints, or
// returns false if there is none. It looks at no more than budget boxes.
func (n *Narrower) Narrow(constraints []Constraint, d *Domain, budget int) bool {
	n.budget = budget
	return len(constraints) == 0 || n.narrow(constraints, d)
}

func (n *Narrower) narrow(constraints []Constraint, d *Domain) bool {
	space, m := constraints[0].Model.Space, &n.scratch
	var scores [MaxParams]float64
	for shrunk := true; shrunk && n.budget > 0; {
		n.budget--
		local := Whole()
		local[Time], scores, shrunk = d[Time], [MaxParams]float64{}, false
		for _, c := range constraints {
			m.C = append(m.C[:0], c.Model.C...)
			m.Set(c.Model)
			if m.Restrict(d); !m.contract(c.Allowed, &local) {
				return false
			}
			if curved := m.tail[min(2, space.Order+1)]; curved > m.Blur()/4 && (Constraint{m, c.Allowed}).Margin() < 2*curved {
				m.Blame(scores[:], 2, 1/curved)
			}
		}
		d[Time] = local[Time]
		for v := range space.Params {
			shrunk = shrunk || local[v].Width() < 1.4 && d[v].Width() > 2e-3
			if d[v] = local.Part(v, d[v]); d[v].IsEmpty() {
				return false
			}
		}
	}
	best := 0
	for v, score := range scores {
		if score > scores[best] {
			best = v
		}
	}
	if scores[best] == 0 || n.budget < 2 {
		return true
	}
	left, right := *d, *d
	left[best].Hi, right[best].Lo = d[best].Mid(), d[best].Mid()
	switch inLeft, inRight := n.narrow(constraints, &left), n.narrow(constraints, &right); {
	case inLeft && inRight:
		for v := range d {
			d[v] = left[v].Hull(right[v])
		}
	case inLeft:
		*d = left
	case inRight:
		*d = right
	default:
		return false
	}
	return true
}
