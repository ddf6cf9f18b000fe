package tm

import "math"

// A Rewrapper gathers the noise and the errors of some models into as many noise
// symbols as there are models. It holds scratch space.
type Rewrapper struct{ columns, lengths []float64 }

// Rewrap is Lohner's method: it encloses the generators of the noise, and one for
// each error, in a box whose axes come from Gram-Schmidt with pivoting. The axes
// turn with the set, so a rotation does not make it grow.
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
	for k := 0; k < n && len(w.lengths) > 0; k++ {
		axis, reach := w.pivot(n)
		if axis == nil {
			break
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

// pivot removes the longest generator, takes its direction out of the others, and
// returns it with the sum of the magnitudes of its multiples.
func (w *Rewrapper) pivot(n int) (axis []float64, reach float64) {
	best, last := 0, len(w.lengths)-1
	for j, length := range w.lengths {
		if length > w.lengths[best] {
			best = j
		}
	}
	length := w.lengths[best]
	if length < Floor*Floor/4 {
		return nil, 0
	}
	axis = w.columns[last*n : (last+1)*n]
	for i := range axis {
		axis[i], w.columns[best*n+i] = w.columns[best*n+i], axis[i]
	}
	w.lengths[best], w.lengths = w.lengths[last], w.lengths[:last]
	reach = 1
	for j := range w.lengths {
		column, dot := w.columns[j*n:(j+1)*n], 0.0
		for i, q := range axis {
			dot += q * column[i]
		}
		if dot == 0 {
			continue
		}
		r, rest := dot/length, 0.0
		for i, q := range axis {
			column[i] -= r * q
			rest += column[i] * column[i]
		}
		w.lengths[j], reach = rest, reach+math.Abs(r)
	}
	return axis, reach * Inflate
}
