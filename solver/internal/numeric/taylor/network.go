package taylor

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/internal/neural"
	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
	"github.com/dreach-go/dreach/solver/internal/numeric/network"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

// A NetworkPass pushes models through a neural network, so that the outputs keep their dependence on
// the state, and feedback can contract. It holds scratch space.
//
// A vector of neurons is one matrix, so a dense layer is one product. An activation becomes a line or a
// polynomial, and what that misses becomes a fresh noise symbol, which can cancel in the layers that
// follow (Huang, Fan, Chen, Li and Zhu, "POLAR", 2022). At the outputs those symbols become error.
type NetworkPass struct {
	space   *Space
	vectors []neurons
	boxes   network.Boxes
	width   int // the columns that are in use, by any vector
	cost    int

	// The noise of the inputs passes only through linear maps. So each input's noise is one column,
	// however many symbols it has, and they are put back at the end.
	noise      matrix.Dense // a row for each input
	noiseSizes []float64    // bounds each row's sum of magnitudes
	spelledOut matrix.Dense // the noise of some neurons, by symbol

	loose   []float64
	scratch []Model
}

// A neurons describes a vector. Neuron i is within err[i] of the sum of its row times the columns: the
// monomials, the noise of each input, and then fresh symbols in [-1, 1]. It also lies in box[i].
type neurons struct {
	rows matrix.Dense
	err  []float64
	size []float64 // about the most that the terms of each row can come to in magnitude
	box  []interval.Interval
}

const (
	// largestSize keeps every product of two sizes finite. Beyond it, the pass says nothing.
	largestSize = 1e150

	// mostColumns bounds the time and memory of a pass. Errors that find no room stay intervals.
	mostColumns = 2048

	// smallestSymbol is the least error that gets a symbol, beside the largest in its layer. Smaller
	// ones grow a few times more as intervals, which still leaves them small.
	smallestSymbol = 0.02
)

// Run sets the outputs of a network from its inputs.
func (p *NetworkPass) Run(n *neural.Network, outputs []Model, inputs []Operand) {
	for len(p.vectors) <= len(n.Layers) {
		p.vectors = append(p.vectors, neurons{})
	}
	bounded := p.load(&p.vectors[0], inputs)
	for i := 0; bounded && i < len(n.Layers); i++ {
		l := &n.Layers[i]
		bounded = p.layer(l, &p.vectors[i+1], &p.vectors[l.From], &p.vectors[l.Other])
	}
	if bounded {
		p.store(outputs, &p.vectors[len(n.Layers)])
		return
	}
	for i := range outputs {
		outputs[i].SetInterval(interval.Entire())
	}
}

// Spent estimates the nanoseconds of work since it was last called.
func (p *NetworkPass) Spent() int {
	cost := p.cost
	p.cost = 0
	return cost
}

// What the parts of a pass cost, in nanoseconds.
const (
	productsPerNanosecond = 12
	costPerEntry          = 2
	costPerSmoothNeuron   = 900
)

func (v *neurons) reset(count, columns int) {
	v.rows.Reset(count, columns)
	v.err = slices.Grow(v.err[:0], count)[:count]
	v.size = slices.Grow(v.size[:0], count)[:count]
	v.box = slices.Grow(v.box[:0], count)[:count]
}

func (p *NetworkPass) firstFresh() int { return p.space.Terms + p.noise.Rows }

func (p *NetworkPass) load(v *neurons, inputs []Operand) (bounded bool) {
	like := inputs[0].Model
	if p.space != like.Space {
		p.space = like.Space
		p.scratch = like.New(scratchModels, 1)
	}
	p.noise.Reset(len(inputs), len(like.Noise()))
	p.noiseSizes = p.noiseSizes[:0]
	p.width = p.firstFresh()
	v.reset(len(inputs), p.width)
	for i, input := range inputs {
		m, row := input.Model, v.rows.Row(i)
		copy(row, m.C[:m.Terms])
		row[m.Terms+i] = 1
		copy(p.noise.Row(i), m.Noise())
		p.noiseSizes = append(p.noiseSizes, sumOfMagnitudes(m.Noise())*Inflate)
		v.err[i] = m.Err
		v.box[i] = input.Box.Intersect(m.Range())
		if v.box[i].IsEmpty() { // no run is left, and any description will do
			return false
		}
	}
	return p.measure(v)
}

func sumOfMagnitudes(xs []float64) float64 {
	// Two sums run side by side, since each must wait for its last addition.
	var even, odd float64
	for ; len(xs) >= 2; xs = xs[2:] {
		even += math.Abs(xs[0])
		odd += math.Abs(xs[1])
	}
	if len(xs) == 1 {
		even += math.Abs(xs[0])
	}
	return even + odd
}

// inputNoiseSize bounds the magnitudes of the terms of a row in the noise of the inputs, before rounding.
func (p *NetworkPass) inputNoiseSize(row []float64) (size float64) {
	for j, noise := range p.noiseSizes {
		size += math.Abs(row[p.space.Terms+j]) * noise
	}
	return size
}

// measure sets the sizes, and reports whether all are moderate.
func (p *NetworkPass) measure(v *neurons) bool {
	for i := range v.size {
		row := v.rows.Row(i)
		v.size[i] = sumOfMagnitudes(row[:p.space.Terms]) + p.inputNoiseSize(row) + sumOfMagnitudes(row[p.firstFresh():])
		if !(v.size[i]+v.err[i] < largestSize) {
			return false
		}
	}
	return true
}

func (p *NetworkPass) layer(l *neural.Layer, z, x, y *neurons) (bounded bool) {
	if l.Kind.IsActivation() {
		p.activate(l, z, x)
	} else {
		p.affine(l, z, x, y)
		p.boxes.Layer(l, z.box, x.box, y.box)
	}
	p.cost += costPerEntry * len(z.rows.Data)
	return p.measure(z)
}

// affine applies a layer to the rows. Each but a dense one rounds a coefficient at most once, by at most
// Unit times the magnitudes of its operands.
func (p *NetworkPass) affine(l *neural.Layer, z, x, y *neurons) {
	switch l.Kind {
	case neural.Dense:
		p.dense(network.Weights(l), z, x)
		return
	case neural.Sum:
		z.reset(l.Size, max(x.rows.Cols, y.rows.Cols))
	default:
		z.reset(l.Size, x.rows.Cols)
	}
	for i := range l.Size {
		row, err := z.rows.Row(i), x.err[i]+Unit*x.size[i]
		copy(row, x.rows.Row(i))
		switch l.Kind {
		case neural.Shift:
			row[0] += l.Weights[i]
			err = x.err[i] + Unit*math.Abs(row[0])
		case neural.Scale:
			scale(row, row, l.Weights[i])
			err *= math.Abs(l.Weights[i])
		case neural.Divide:
			for j := range row {
				row[j] /= l.Weights[i]
			}
			err /= math.Abs(l.Weights[i])
		case neural.Sum:
			for j, c := range y.rows.Row(i) {
				row[j] += c
			}
			err += y.err[i] + Unit*y.size[i]
		}
		z.err[i] = err*Inflate + Floor
	}
}

func scale(to, from []float64, factor float64) {
	for j, c := range from[:len(to)] {
		to[j] = c * factor
	}
}

// dense sets z to W·x. The error of a neuron j is err[j] times some number in [-1, 1], which may be
// named as a fresh symbol. Its column is then err[j] times column j of W.
//
// Each coefficient of row i is a sum that errs by at most γ·Σ|Wᵢⱼ|·|coefficient of row j|. Over all
// columns that comes to γ·Σ|Wᵢⱼ|·(size[j] + err[j]). An error that gets no symbol adds |Wᵢⱼ|·err[j].
func (p *NetworkPass) dense(w matrix.Dense, z, x *neurons) {
	gamma := matrix.Roundoff(w.Cols)
	least := smallestSymbol * slices.Max(x.err)
	var named []int
	p.loose = p.loose[:0]
	for j, err := range x.err {
		loose := gamma * (x.size[j] + err)
		if err >= least && err > loose && p.width+len(named) < mostColumns {
			named = append(named, j)
		} else {
			loose += err
		}
		p.loose = append(p.loose, loose)
	}
	first := p.width
	p.width += len(named)
	z.reset(w.Rows, p.width)
	matrix.MulAdd(z.rows.Block(0, 0, w.Rows, x.rows.Cols), w, x.rows)
	for i := range w.Rows {
		weights, fresh := w.Row(i), z.rows.Row(i)[first:]
		for k, j := range named {
			fresh[k] = weights[j] * x.err[j]
		}
		err := 0.0
		for j, loose := range p.loose[:len(weights)] {
			err += math.Abs(weights[j]) * loose
		}
		z.err[i] = err*(1+gamma) + Floor
	}
	p.cost += len(w.Data) * (costPerEntry + x.rows.Cols/productsPerNanosecond)
}

// spellOutNoise multiplies out the columns for the noise of the inputs.
func (p *NetworkPass) spellOutNoise(v *neurons) {
	p.spelledOut.Reset(v.rows.Rows, p.noise.Cols)
	matrix.MulAdd(p.spelledOut, v.rows.Block(0, p.space.Terms, v.rows.Rows, p.noise.Rows), p.noise)
	p.cost += len(p.spelledOut.Data)
}

// lostInSpelling bounds what a neuron has beside its polynomial and its spelled-out noise: its fresh
// symbols, its error, and the rounding in spellOutNoise.
func (p *NetworkPass) lostInSpelling(v *neurons, i int) float64 {
	row := v.rows.Row(i)
	rounding := matrix.Roundoff(p.noise.Rows) * p.inputNoiseSize(row)
	return (sumOfMagnitudes(row[p.firstFresh():])+v.err[i]+rounding)*Inflate + Floor
}

func (p *NetworkPass) store(outputs []Model, v *neurons) {
	p.spellOutNoise(v)
	for i := range outputs {
		m := &outputs[i]
		m.Clear()
		copy(m.C[:m.Terms], v.rows.Row(i))
		copy(m.Noise(), p.spelledOut.Row(i))
		m.Err = p.lostInSpelling(v, i)
		m.Seal()
		m.confine(v.box[i])
	}
}

// call sets the first of the outputs to those of a network on a tape.
func (f *Frame) call(c *tape.Call, outputs []Model, boxes *tape.Frame) {
	f.inputs = f.inputs[:0]
	for _, slot := range c.Inputs {
		f.inputs = append(f.inputs, Operand{&f.V[slot], boxes.V[slot]})
	}
	f.Networks.Run(c.Network, outputs[:c.Network.Outputs()], f.inputs)
}
