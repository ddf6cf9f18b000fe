package taylor

import "math"

// mostPaired bounds the constraints that are paired, since the pairs are their square.
const mostPaired = 8

// Pairs adds up constraints. It holds scratch space.
type Pairs struct {
	sums    []Model
	weights [mostPaired]float64
}

// Append adds, for two constraints that bound a symbol from opposite sides, the sum in
// which its slope cancels (Fourier-Motzkin). One at a time, they would leave the whole
// box around the sliver between them. Any weighted sum of constraints holds, so the
// choice of weights needs no care for rounding.
func (p *Pairs) Append(constraints []Constraint) []Constraint {
	n := min(len(constraints), mostPaired)
	if n < 2 {
		return constraints
	}
	like := constraints[0].Model
	if len(p.sums) < n*(n-1)/2 || !p.sums[0].Fits(like) {
		p.sums = like.New(n*(n-1)/2, len(like.Noise()))
	}
	unused := p.sums
	for i, a := range constraints[:n] {
		for j, b := range constraints[:i] {
			symbol := opposed(a, b)
			if symbol < 0 {
				continue
			}
			clear(p.weights[:])
			p.weights[i], p.weights[j] = 1/a.Model.C[symbol], -1/b.Model.C[symbol]
			constraints, unused = append(constraints, Combine(&unused[0], constraints, p.weights[:n])), unused[1:]
		}
	}
	return constraints
}

// opposed returns the index of the parameter or time that weighs most in both
// constraints, of those that they bound from opposite sides, or -1.
func opposed(a, b Constraint) (symbol int) {
	sizeA, sizeB, sideA, sideB := a.Model.Spread()+a.Model.Blur(), b.Model.Spread()+b.Model.Blur(), a.side(), b.side()
	symbol, heaviest := -1, 0.05
	for v := 1; v <= a.Model.Params+1; v++ {
		i := v
		if v > a.Model.Params {
			i = len(a.Model.C) - 1
		}
		x, y := a.Model.C[i]/sizeA, b.Model.C[i]/sizeB
		if weight := min(math.Abs(x), math.Abs(y)); weight > heaviest && x*sideA*y*sideB <= 0 {
			symbol, heaviest = i, weight
		}
	}
	return symbol
}

// side is 1 if the constraint cuts its model only from above, -1 if only from below, or 0.
func (c Constraint) side() float64 {
	switch r := c.Model.Range(); {
	case c.Allowed.Lo <= r.Lo:
		return 1
	case c.Allowed.Hi >= r.Hi:
		return -1
	}
	return 0
}
