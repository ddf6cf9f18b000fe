package comparison

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
)

// A Basis holds coordinates z = To·x in which the fast modes of a matrix are nearly apart from each
// other and from the slow ones. In a reaction network these are about the distances from the fast
// equilibria, and the totals that the fast reactions keep. Its zero value needs a Decouple.
//
// From is only near the inverse of To: x = From·z + (I − From·To)·x, and Leak bounds the last term.
type Basis struct {
	To, From       matrix.Dense
	AbsTo, AbsFrom matrix.Dense

	// Fast counts the fast modes. With none, To and From are the identity.
	Fast int

	leak    matrix.Dense // |I − From·To|, as computed
	steps   []elimination
	rest    []int
	scratch []float64
}

// An elimination takes a multiple of the pivot's row from another.
type elimination struct {
	row, pivot int
	factor     float64
}

const (
	// fastDecay is the decay over a step, in e-foldings, from which a mode counts as fast. Parting
	// slower ones would gain little, and would skew the basis where they are close to each other.
	fastDecay = 2.0

	// sweeps is how many steps of the LR method are taken: two by rows and two by columns.
	sweeps = 4
)

// Decouple finds the basis for a square matrix, which is a Jacobian times the length of a step. It
// overwrites the matrix.
//
// It takes a few steps of the LR method (Rutishauser, 1958) on the fast pivots only, by rows and by
// columns in turn. Each step shrinks the coupling of two modes by the ratio of their rates. Unlike
// eigenvectors, the result does not depend on the units, leaves slow variables as they are, and
// exists for every matrix.
func (b *Basis) Decouple(a matrix.Dense) {
	b.Fast = 0
	setIdentity(&b.To, a.Rows)
	setIdentity(&b.From, a.Rows) // transposed until the end
	for k := range sweeps {
		if k%2 == 0 {
			b.sweep(a, b.To, b.From, k < 2)
		} else {
			b.sweep(a, b.From, b.To, k < 2)
		}
		if b.Fast == 0 && k == 0 {
			break
		}
	}
	transpose(b.From)
	setAbs(&b.AbsTo, b.To)
	setAbs(&b.AbsFrom, b.From)

	b.leak.Reset(a.Rows, a.Rows)
	matrix.MulAdd(b.leak, b.From, b.To)
	for i := range a.Rows {
		b.leak.Row(i)[i]--
	}
	for i, x := range b.leak.Data {
		b.leak.Data[i] = math.Abs(x)
	}
}

// sweep replaces a = L·U by the transpose of U·L, multiplies left by L⁻¹ and right by Lᵀ.
func (b *Basis) sweep(a, left, right matrix.Dense, isFirst bool) {
	b.steps, b.rest = b.steps[:0], b.rest[:0]
	for i := range a.Rows {
		b.rest = append(b.rest, i)
	}
	for pivot := b.takeFastest(a); pivot >= 0; pivot = b.takeFastest(a) {
		for _, i := range b.rest {
			factor := a.Row(i)[pivot] / a.Row(pivot)[pivot]
			if factor == 0 || !isFirst && !converges(a, i, pivot) {
				continue
			}
			floats.AddScaled(a.Row(i), -factor, a.Row(pivot))
			floats.AddScaled(left.Row(i), -factor, left.Row(pivot))
			a.Row(i)[pivot] = 0
			b.steps = append(b.steps, elimination{i, pivot, factor})
		}
	}
	b.Fast = max(b.Fast, a.Rows-len(b.rest))
	transpose(a)
	for _, e := range b.steps {
		floats.AddScaled(a.Row(e.pivot), e.factor, a.Row(e.row))
		floats.AddScaled(right.Row(e.pivot), e.factor, right.Row(e.row))
	}
}

// takeFastest removes the variable that decays fastest from the rest, or returns -1 if none is fast.
func (b *Basis) takeFastest(a matrix.Dense) int {
	best, fastest := -1, -fastDecay
	for k, i := range b.rest {
		if rate := a.Row(i)[i]; rate < fastest {
			best, fastest = k, rate
		}
	}
	if best < 0 {
		return -1
	}
	pivot := b.rest[best]
	b.rest = slices.Delete(b.rest, best, best+1)
	return pivot
}

const (
	// Two modes are well apart if one has less than this share of the other's rate.
	wellApart = 0.5

	// weakLoop is a gain of the loop through two variables that does no harm.
	weakLoop = 0.01
)

// converges reports whether eliminating an entry again is likely to help. Between modes of about the
// same rate it only skews the basis, which is not worth it unless they feed back on each other.
func converges(a matrix.Dense, row, pivot int) bool {
	own, pivots := a.Row(row)[row], a.Row(pivot)[pivot]
	loop := a.Row(row)[pivot] * a.Row(pivot)[row]
	return own > wellApart*pivots || math.Abs(loop) > weakLoop*own*pivots
}

// Leak sets leak to a bound on |(I − From·To)·x| for all x with |x| ≤ size.
func (b *Basis) Leak(leak, size []float64) {
	// The product From·To errs by at most γ·|From|·|To|.
	b.scratch = append(b.scratch[:0], size...)
	Bound(b.scratch, b.AbsTo, size)
	Bound(leak, b.AbsFrom, b.scratch)
	Bound(b.scratch, b.leak, size)
	gamma := matrix.Roundoff(len(size))
	for i := range leak {
		leak[i] = (gamma*leak[i] + b.scratch[i]) * (1 + gamma)
	}
}

// Bound sets y to an upper bound of a·x, where neither has a negative entry.
func Bound(y []float64, a matrix.Dense, x []float64) {
	up := 1 + matrix.Roundoff(len(x))
	for i := range a.Rows {
		y[i] = floats.Dot(a.Row(i), x)*up + matrix.Underflow
	}
}

func setIdentity(m *matrix.Dense, n int) {
	m.Reset(n, n)
	for i := range n {
		m.Row(i)[i] = 1
	}
}

func setAbs(m *matrix.Dense, a matrix.Dense) {
	m.Reset(a.Rows, a.Cols)
	for i, x := range a.Data {
		m.Data[i] = math.Abs(x)
	}
}

func transpose(m matrix.Dense) {
	for i := range m.Rows {
		for j := range i {
			upper, lower := &m.Data[j*m.Stride+i], &m.Data[i*m.Stride+j]
			*upper, *lower = *lower, *upper
		}
	}
}
