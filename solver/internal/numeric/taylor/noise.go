package taylor

import "math"

// A Rewrapper turns the errors of some models into noise symbols, so that they can
// cancel. It holds scratch space.
type Rewrapper struct{ columns, lengths []float64 }

// Rewrap gives each error a generator, and fills all noise symbols but the last; there
// must be one for each model. The longest generators stay as they are while there is
// room. The others are enclosed by Lohner's method, in a box whose axes come from
// Gram-Schmidt with pivoting. Those turn with the set, so a rotation does not make it grow.
//
// Each generator g is written as Σ rₖ·qₖ plus a rest that is computed, not assumed
// to vanish, so soundness does not rest on the qₖ being orthogonal. The models from
// and to may be the same, or differ in their number of noise symbols.
func (w *Rewrapper) Rewrap(to, from []Model) {
	n := len(from)
	w.gather(from)
	for i := range to {
		lost := math.IsInf(from[i].Err, 1)
		copy(to[i].C, from[i].C[:from[i].Terms])
		clear(to[i].Noise())
		if to[i].Err = 0; lost {
			to[i].Err = math.Inf(1)
		}
	}
	for k := 0; len(w.lengths) > 0 && k < len(to[0].Noise())-1; k++ {
		axis, length := w.longest(n)
		room, reach := len(to[0].Noise())-1-k, 1.0
		if room <= n && room <= len(w.lengths) {
			reach = w.project(axis, length)
		}
		for i, q := range axis {
			to[i].Noise()[k] = q * reach
		}
	}
	for i := range to {
		m := &to[i]
		for j := range w.lengths {
			m.Err += math.Abs(w.columns[j*n+i])
		}
		// Each of the n updates of an entry rounds twice, at a size that the new
		// generators and the rest bound.
		m.size, m.depth = m.Err, 2*n+2
		for _, x := range m.Noise() {
			m.size += math.Abs(x)
		}
		m.Seal()
	}
}

func (w *Rewrapper) gather(from []Model) {
	w.columns, w.lengths = w.columns[:0], w.lengths[:0]
	if len(from) == 0 {
		return
	}
	symbols := len(from[0].Noise())
	for j := range symbols + len(from) {
		length := 0.0
		for i := range from {
			x := 0.0
			if j < symbols {
				x = from[i].Noise()[j]
			} else if j-symbols == i && !math.IsInf(from[i].Err, 1) {
				x = from[i].Err
			}
			w.columns, length = append(w.columns, x), length+x*x
		}
		if j < symbols && length == 0 && !anyNonzero(w.columns[len(w.columns)-len(from):]) {
			w.columns = w.columns[:len(w.columns)-len(from)]
		} else {
			w.lengths = append(w.lengths, length)
		}
	}
}

func anyNonzero(xs []float64) bool {
	for _, x := range xs {
		if x != 0 {
			return true
		}
	}
	return false
}

// longest removes the longest generator, and returns it with its squared length.
func (w *Rewrapper) longest(n int) (axis []float64, length float64) {
	best, last := 0, len(w.lengths)-1
	for j, length := range w.lengths {
		if length > w.lengths[best] {
			best = j
		}
	}
	axis, length = w.columns[last*n:(last+1)*n], w.lengths[best]
	for i := range axis {
		axis[i], w.columns[best*n+i] = w.columns[best*n+i], axis[i]
	}
	w.lengths[best], w.lengths = w.lengths[last], w.lengths[:last]
	return axis, length
}

// project takes the direction of axis out of the generators, and returns the sum of the
// magnitudes of its multiples, itself included.
func (w *Rewrapper) project(axis []float64, length float64) (reach float64) {
	n := len(axis)
	for j := range w.lengths {
		column, dot := w.columns[j*n:(j+1)*n], 0.0
		for i, q := range axis {
			dot += q * column[i]
		}
		if dot == 0 || length < Floor*Floor/4 {
			continue
		}
		r, rest := dot/length, 0.0
		for i, q := range axis {
			column[i] -= r * q
			rest += column[i] * column[i]
		}
		w.lengths[j], reach = rest, reach+math.Abs(r)
	}
	return (1 + reach) * Inflate
}
