package taylor

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/internal/neural"
	"github.com/dreach-go/dreach/solver/internal/numeric/network"
)

// The scratch models of a NetworkPass. They have no noise.
const (
	polynomialModel = iota
	argumentModel
	sumModel
	nextModel
	scratchModels
)

// A neuron is the operand of an activation: a polynomial P, plus a rest ν that is at most blur in size.
type neuron struct {
	polynomial *Model
	values     interval.Interval // of P, in the runs that exist
	blur       float64
	err, size  float64 // of its row
}

// activate sets z to an activation of x, by a line or a curve for each neuron, whichever errs less.
func (p *NetworkPass) activate(l *neural.Layer, z, x *neurons) {
	z.reset(l.Size, x.rows.Cols)
	p.spellOutNoise(x)
	for i := range l.Size {
		from, to := x.rows.Row(i), z.rows.Row(i)
		n, box := p.neuron(x, i)
		z.box[i] = network.Image(l, box)
		line := network.FitLine(l, box, z.box[i])
		offset, missed := line.Rest.MidRad()
		if curve, slope, err := p.bend(l, n, missed); curve != nil {
			copy(to, curve.C[:p.space.Terms])
			scale(to[p.space.Terms:], from[p.space.Terms:], slope)
			z.err[i] = (err+math.Abs(slope)*(n.err+Unit*n.size))*Inflate + Floor
			continue
		}
		if line.Slope != 0 {
			scale(to, from, line.Slope)
		}
		to[0] += offset
		rounding := Unit * (math.Abs(line.Slope)*n.size + math.Abs(to[0]))
		z.err[i] = (missed+math.Abs(line.Slope)*n.err+rounding)*Inflate + Floor
	}
	if network.IsSmooth(l) {
		p.cost += costPerSmoothNeuron * l.Size
	}
}

// neuron takes row i apart, after spellOutNoise. It also encloses the neuron's value.
func (p *NetworkPass) neuron(v *neurons, i int) (n neuron, box interval.Interval) {
	n = neuron{polynomial: &p.scratch[polynomialModel], err: v.err[i], size: v.size[i]}
	n.polynomial.Clear()
	copy(n.polynomial.C[:p.space.Terms], v.rows.Row(i))
	n.polynomial.Seal()
	n.blur = (sumOfMagnitudes(p.spelledOut.Row(i)) + p.lostInSpelling(v, i)) * Inflate
	rest := interval.Interval{Lo: -n.blur, Hi: n.blur}
	n.values = n.polynomial.Range()
	box = n.values.Add(rest)
	// Where the two descriptions have nothing in common there is no run, and either will do.
	if common := box.Intersect(v.box[i]); !common.IsEmpty() {
		box = common
		n.values = n.values.Intersect(common.Add(rest))
	}
	return n, box
}

const (
	// negligibleMiss is the error of a line, beside the spread of its neuron, that is not worth a curve.
	negligibleMiss = 1e-7

	// curveShare is how small a curve's own error is made, beside the error that the blur causes anyway.
	curveShare = 0.25
)

// bend returns a polynomial Q and a slope s for which f(P + ν) is within err of Q + s·ν, if that err is
// less than a line has missed. Otherwise Q is nil.
//
// Q is a curve fitted to f, at P. And f(P + ν) - f(P) is ν times a slope of f between those two points,
// which differs from s by at most the radius of the slopes there.
func (p *NetworkPass) bend(l *neural.Layer, n neuron, missed float64) (q *Model, slope, err float64) {
	if p.space.Order < 2 || n.values.IsEmpty() {
		return nil, 0, 0
	}
	mid, radius := n.values.MidRad()
	if missed <= negligibleMiss*radius+Unit*8*n.size || radius < n.blur {
		return nil, 0, 0
	}
	around := interval.Around(mid, interval.AddUp(radius, n.blur))
	slopes := network.Slopes(l, around, network.Image(l, around))
	slope, variation := slopes.MidRad()
	err = variation * n.blur
	if err >= missed {
		return nil, 0, 0
	}
	curve := network.FitCurve(l, mid, radius, slopes, p.space.Order, curveShare*err+negligibleMiss*radius)
	if !(err+curve.Err < missed) {
		return nil, 0, 0
	}
	q = p.substitute(curve, n.polynomial, mid, radius)
	if err += q.Err; err >= missed {
		return nil, 0, 0
	}
	return q, slope, err
}

// substitute returns the curve at t = (P - mid)/radius, with its error, by Horner's rule.
func (p *NetworkPass) substitute(curve network.Curve, polynomial *Model, mid, radius float64) *Model {
	t, sum, next := &p.scratch[argumentModel], &p.scratch[sumModel], &p.scratch[nextModel]
	// The constant is centred first, so that scaling does not magnify the rounding of a large one.
	next.Set(polynomial)
	next.C[0] = 0
	next.AddConstant(interval.Point(polynomial.C[0]).Sub(interval.Point(mid)).MidRad())
	next.Seal()
	inverse, slack := interval.Point(radius).Inv().MidRad()
	t.Clear()
	t.AddScaled(next, inverse, slack)
	t.Seal()

	sum.Clear()
	sum.AddScaled(t, curve.C[curve.Degree], 0)
	for power := curve.Degree - 1; power > 0; power-- {
		sum.AddConstant(curve.C[power], 0)
		sum.Seal()
		next.Clear()
		next.AddProduct(sum, t, 1)
		sum, next = next, sum
	}
	sum.AddConstant(curve.C[0], curve.Err)
	sum.Seal()
	p.cost += curve.Degree * (p.space.Pairs() + costPerEntry*p.space.Terms)
	return sum
}
