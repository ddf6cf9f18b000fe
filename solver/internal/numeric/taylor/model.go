package taylor

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
)

// A Model is built by Clear, any number of additions, and Seal. Only a sealed model
// may be read or be an operand, and no operand may be the model that is being built.
// Operands have the same space and the same number of noise symbols. A model whose
// Err is +Inf says nothing.
type Model struct {
	*Space
	C   []float64 // the coefficients of the monomials, then of the noise symbols
	Err float64

	tail  [maxOrder + 2]float64 // the sum of |C| over the monomials of each degree and above
	noise float64               // the sum of |C| over the noise symbols
	size  float64               // the sum of the magnitudes of all that was added
	depth int                   // how many roundings one coefficient may have met
}

// Bounds on rounding, which all arithmetic on midpoints and radii shares.
const (
	// Unit bounds the relative error of one operation, with room for the higher powers
	// that a sum of thousands of terms brings.
	Unit = 0x1.01p-53

	// Inflate covers the rounding in a few thousand sums and products of magnitudes.
	Inflate = 1 + 0x1p-40

	// Floor covers all underflow, and is large enough that its square is not subnormal.
	Floor = 1e-100
)

// New returns count models of zero, in one block of memory.
func (s *Space) New(count, noise int) []Model {
	width := s.Terms + noise
	block, models := make([]float64, count*width), make([]Model, count)
	for i := range models {
		models[i] = Model{Space: s, C: block[i*width : (i+1)*width : (i+1)*width]}
	}
	return models
}

// Blank returns a new model of zero that fits m.
func (m *Model) Blank() *Model { return &m.New(1, len(m.Noise()))[0] }

// Noise returns the coefficients of the noise symbols.
func (m *Model) Noise() []float64 { return m.C[m.Terms:] }

// Fits reports whether a and m can be operands of one operation.
func (m *Model) Fits(a *Model) bool { return m.Space == a.Space && len(m.C) == len(a.C) }

// Clear sets m to zero.
func (m *Model) Clear() {
	clear(m.C)
	m.Err, m.size, m.depth = 0, 0, 0
}

// Set makes m a copy of a.
func (m *Model) Set(a *Model) {
	c := m.C
	copy(c, a.C)
	*m = *a
	m.C = c
}

// SetInterval makes m the sealed model of any quantity in x.
func (m *Model) SetInterval(x interval.Interval) {
	m.Clear()
	if !x.IsEmpty() {
		m.C[0], m.Err = x.MidRad()
	}
	m.Seal()
}

// SetSymbol makes m the sealed model that sweeps x as the parameter or noise symbol
// with the coefficient C[i] sweeps [-1, 1].
func (m *Model) SetSymbol(x interval.Interval, i int) {
	m.Clear()
	m.C[0], m.C[i] = x.MidRad()
	m.Seal()
}

// AddConstant adds any number within radius of mid. It may also follow Set or Convert,
// so it counts the size of what was there.
func (m *Model) AddConstant(mid, radius float64) {
	m.C[0] += mid
	m.Err += radius
	m.size += max(math.Abs(mid), math.Abs(m.C[0]))
	m.depth++
}

// AddScaled adds a times any number within radius of mid.
func (m *Model) AddScaled(a *Model, mid, radius float64) {
	matrix.AddScaled(m.C, mid, a.C)
	total := a.tail[0] + a.noise
	m.Err += math.Abs(mid)*a.Err + radius*(total+a.Err)
	m.size += math.Abs(mid) * total
	m.depth++
}

// AddProduct adds weight·a·b. The weight may have been rounded once. Terms beyond
// the order, and products of noise with anything but a constant, go into Err.
func (m *Model) AddProduct(a, b *Model, weight float64) {
	s, c := m.Space, m.C
	a0, b0, bc := weight*a.C[0], weight*b.C[0], b.C[:len(c)]
	c[0] += a0 * bc[0]
	matrix.AddScaled(c[1:], a0, bc[1:])
	matrix.AddScaled(c[1:], b0, a.C[1:len(c)])
	lost := a.noise*(b.tail[1]+b.noise) + b.noise*a.tail[1]
	if a.tail[1] > 0 && b.tail[1] > 0 {
		for i := 1; i < s.start[s.Order]; i++ {
			if x := weight * a.C[i]; x != 0 {
				row := s.product[i][1:]
				for j, y := range bc[1 : 1+len(row)] {
					c[row[j]] += x * y
				}
			}
		}
		// The difference of two tails errs by a rounding of the larger, which depth covers.
		for d := 1; d <= s.Order; d++ {
			lost += (a.tail[d] - a.tail[d+1]) * b.tail[s.Order+1-d]
		}
	}
	totalA, totalB, w := a.tail[0]+a.noise, b.tail[0]+b.noise, math.Abs(weight)
	m.Err += w * (lost + a.Err*(totalB+b.Err) + b.Err*totalA)
	m.size += w * totalA * totalB
	m.depth += s.fanIn + s.Order + 1
}

// Seal ends the building of m. A sum of n products errs by at most about n+2
// roundings of the sum of their magnitudes (Higham), and size adds those up.
func (m *Model) Seal() {
	sum := 0.0
	for d := m.Order; d >= 0; d-- {
		sum += matrix.Magnitude(m.C[m.start[d]:m.start[d+1]])
		m.tail[d] = sum
	}
	m.noise = matrix.Magnitude(m.Noise())
	m.Err = (m.Err+m.size*Unit*float64(m.depth+2))*Inflate + Floor
	m.size, m.depth = 0, 0
	if !(m.Err+sum+m.noise < 1e150) {
		clear(m.C)
		m.Err, m.noise, m.tail = math.Inf(1), 0, [maxOrder + 2]float64{}
	}
}

// Spread bounds how far the parameters move m from its constant.
func (m *Model) Spread() float64 { return m.tail[1] }

// Blur bounds how far the noise symbols and the error move m.
func (m *Model) Blur() float64 { return m.noise + m.Err }

// Ball returns a ball that holds all values of m.
func (m *Model) Ball() (mid, radius float64) { return m.C[0], (m.tail[1] + m.noise + m.Err) * Inflate }

// Range encloses the values of m.
func (m *Model) Range() interval.Interval {
	below, above := m.curvature()
	for _, x := range m.C[1 : 1+m.Params] {
		below, above = below+math.Abs(x), above+math.Abs(x)
	}
	blur := m.Blur()
	return interval.Interval{Lo: interval.AddDown(m.C[0], -(below+blur)*Inflate), Hi: interval.AddUp(m.C[0], (above+blur)*Inflate)}
}

// curvature bounds, before rounding, how far the nonlinear terms move m each way.
func (m *Model) curvature() (below, above float64) {
	for i := 1 + m.Params; i < m.Terms; i++ {
		x := m.C[i]
		if !m.even[i] || x < 0 {
			below += math.Abs(x)
		}
		if !m.even[i] || x > 0 {
			above += math.Abs(x)
		}
	}
	return below, above
}

// Blame adds to each parameter's score its share in the terms of that degree and above.
func (m *Model) Blame(scores []float64, degree int, weight float64) {
	for i := m.start[degree]; i < m.Terms; i++ {
		if x := weight * math.Abs(m.C[i]); x > 0 {
			for v := range m.Params {
				scores[v] += x * float64(m.powers[i][v])
			}
		}
	}
}

// Convert sets m to a model of another space. Parameters and noise symbols keep their
// numbers, and the terms that m lacks become error.
func (m *Model) Convert(a *Model) {
	m.Clear()
	for i, x := range a.C[:a.Terms] {
		switch {
		case x == 0:
		case m.Space == a.Space:
			m.C[i] = x
		default:
			m.place(x, a.powers[i])
		}
	}
	for _, x := range a.Noise()[copy(m.Noise(), a.Noise()):] {
		m.Err += math.Abs(x)
	}
	m.Err += a.Err
	m.Seal()
}

// place makes x the coefficient of a term, or error if m lacks that term, which is at most 1 in size.
func (m *Model) place(x float64, term exponents) {
	if j, found := m.index[term]; found {
		m.C[j] = x
	} else {
		m.Err += math.Abs(x)
	}
}

// Without sets m to a less its linear term in the parameter v. The other terms in v
// become error, so m says nothing of v.
func (m *Model) Without(a *Model, v int) {
	m.Set(a)
	m.C[1+v] = 0
	for i := 1 + m.Params; i < m.Terms; i++ {
		if m.powers[i][v] > 0 {
			m.Err, m.C[i] = m.Err+math.Abs(m.C[i]), 0
		}
	}
	m.Seal()
}

// Demote sets m to a with each parameter v renumbered as to[v], or dropped if that is
// negative. The linear term of a dropped one becomes a noise symbol, after those of a, and
// its other terms become error. There must be room for the symbols in m.
func (m *Model) Demote(a *Model, to []int) {
	m.Clear()
	next := m.Terms + copy(m.Noise(), a.Noise())
	for i, x := range a.C[:a.Terms] {
		switch term, kept := a.powers[i].renumbered(to); {
		case !kept && i <= a.Params:
			m.C[next], next = x, next+1
		case !kept:
			m.Err += math.Abs(x)
		case x != 0:
			m.place(x, term)
		}
	}
	m.Err += a.Err
	m.Seal()
}

// renumbered returns the term in the parameters to[v], unless it has one that is dropped.
func (e exponents) renumbered(to []int) (term exponents, kept bool) {
	for v, target := range to {
		if target >= 0 {
			term[target] = e[v]
		} else if e[v] > 0 {
			return term, false
		}
	}
	return term, true
}
