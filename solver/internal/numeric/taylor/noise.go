package taylor

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
)

// A Rewrapper turns the errors of some models into noise symbols, so that they can cancel, and
// keeps the number of symbols down. It holds scratch space.
//
// The coefficients of one symbol in all the models are a vector, called a generator. All that is done
// to generators is this: one is written as r·b plus a rest, which takes its place, and b grows by the
// factor 1 + |r|. That encloses the set for any r and b, since the rest is computed and not assumed
// to vanish.
type Rewrapper struct {
	generators []generator
	entries    []float64 // of all generators, in units
	units      []float64 // powers of two, by which scaling is exact
	negligible []float64 // by model
	errors     []float64 // by model: what stays an error

	transposed, products matrix.Dense
}

type generator struct {
	entries []float64
	row     int     // of its entries among those of all
	length  float64 // squared
	growth  float64 // the factor by which it is still to be scaled

	partner int     // the longer one that is most nearly parallel
	rest    float64 // the squared length of what that would leave of it
}

// Rewrap gives each error a generator, and fills all noise symbols but the last spare ones; there
// must be one for each model. The models from and to may be the same, or differ in their number of
// noise symbols. Lengths and angles are measured with the given size of each model as its unit.
//
// A generator that stays as it is loses nothing, now or later. So as many as there is room for stay,
// and the others are enclosed in a box whose axes turn with the set.
func (w *Rewrapper) Rewrap(to, from []Model, sizes []float64, spare int) {
	n := len(from)
	if n == 0 {
		return
	}
	w.gather(from, sizes)
	symbols := len(to[0].Noise()) - spare
	kept := len(w.generators)
	if kept > symbols {
		w.makeRoom(symbols - n)
		kept = symbols - n + w.box(w.generators[symbols-n:], n)
	}
	for i := range to {
		m := &to[i]
		copy(m.C, from[i].C[:m.Terms])
		noise := m.Noise()
		clear(noise)
		m.Err = w.errors[i]
		for k := range w.generators {
			g := &w.generators[k]
			if x := g.entries[i] * g.growth * w.units[i]; k < kept {
				noise[k] = x
			} else {
				m.Err += math.Abs(x)
			}
		}
		// On its way an entry passes at most every partner and every axis. Each such update rounds
		// twice, at a size that the new generators and the rest bound.
		m.size = m.Err + matrix.Magnitude(noise)
		m.depth = 2*(len(w.generators)+n) + 4
		m.Seal()
	}
}

// negligibleEntry is the share of a model's blur that may stay an error. That saves the work on
// generators that have died away.
const negligibleEntry = 1e-9

func (w *Rewrapper) gather(from []Model, sizes []float64) {
	n, symbols := len(from), len(from[0].Noise())
	w.units, w.negligible, w.errors = w.units[:0], w.negligible[:0], w.errors[:0]
	for i := range from {
		unit := powerOfTwoBelow(min(max(sizes[i], Floor), 1/Floor))
		w.units = append(w.units, unit)
		// The second term keeps squares from becoming subnormal.
		w.negligible = append(w.negligible, negligibleEntry*from[i].Blur()+unit*Floor)
		w.errors = append(w.errors, 0)
	}
	w.entries = append(w.entries[:0], make([]float64, n*(symbols+n))...)
	w.generators = w.generators[:0]
	for j := range symbols + n {
		entries := w.entries[len(w.generators)*n:][:n]
		if j < symbols {
			for i := range from {
				entries[i] = w.entry(i, from[i].Noise()[j])
			}
		} else {
			entries[j-symbols] = w.entry(j-symbols, from[j-symbols].Err)
		}
		if length := floats.Dot(entries, entries); length > 0 {
			w.generators = append(w.generators, generator{entries: entries, row: len(w.generators), length: length, growth: 1})
		}
	}
}

func powerOfTwoBelow(x float64) float64 {
	const fraction = 1<<52 - 1
	return math.Float64frombits(math.Float64bits(x) &^ fraction)
}

// entry returns a coefficient of model i in its unit, or counts it as an error and returns 0.
func (w *Rewrapper) entry(i int, x float64) float64 {
	if size := math.Abs(x); !(size > w.negligible[i] && size < w.units[i]/Floor) {
		w.errors[i] += size
		return 0
	}
	return x / w.units[i]
}

// makeRoom puts that many generators first, and leaves little of the others. A flow that contracts
// soon turns old generators the same way, so most of a long one is a multiple of another.
func (w *Rewrapper) makeRoom(staying int) {
	if staying == 0 {
		return
	}
	all := w.generators
	slices.SortFunc(all, func(a, b generator) int { return cmp.Compare(b.length, a.length) })
	w.findPartners()
	rests := make([]float64, len(all))
	for j := range all {
		rests[j] = all[j].rest
	}
	slices.Sort(rests)
	leastStaying := rests[len(all)-staying]
	// The shortest go first, so that a partner that goes too takes along what it has received.
	for j := len(all) - 1; j > 0; j-- {
		if g := &all[j]; g.rest < leastStaying && g.partner >= 0 {
			partner := &all[g.partner]
			partner.growth += g.growth * g.subtract(partner)
		}
	}
	slices.SortFunc(all, func(a, b generator) int { return cmp.Compare(b.rest, a.rest) })
	for j := range all {
		all[j].growth *= Inflate
	}
}

// nearlyParallel is the most of its squared length that a generator may keep when it is merged into
// a partner. That is an angle of 30°.
const nearlyParallel = 0.25

// findPartners needs the generators in the order of falling length.
func (w *Rewrapper) findPartners() {
	all, n := w.generators, len(w.units)
	w.transposed.Reset(n, len(all))
	for j := range all {
		for i, x := range all[j].entries {
			w.transposed.Data[i*len(all)+j] = x / math.Sqrt(all[j].length)
		}
	}
	w.products.Reset(len(all), len(all))
	rows := matrix.Of(len(all), n, w.entries) // in the order of gathering
	matrix.MulAdd(w.products, rows, w.transposed)
	for j := range all {
		g := &all[j]
		g.partner, g.rest = -1, g.length
		best := g.length * (1 - nearlyParallel)
		for k, along := range w.products.Row(g.row)[:j] {
			if along*along > best {
				g.partner, best = k, along*along
			}
		}
		if g.partner >= 0 {
			g.rest = max(g.length-best, 0)
		}
	}
}

// subtract takes the direction of b out of g, and returns the magnitude of that multiple of b.
func (g *generator) subtract(b *generator) float64 {
	multiple := floats.Dot(g.entries, b.entries) / b.length
	if multiple != 0 {
		matrix.AddScaled(g.entries, -multiple, b.entries)
		g.length = floats.Dot(g.entries, g.entries)
	}
	return math.Abs(multiple)
}

// box reduces the generators to at most that many axes, which it puts first, and to rests that are
// only rounding. The axes come from Gram-Schmidt with pivoting (Lohner, "Enclosing the solutions of
// ordinary initial and boundary value problems", 1987). It returns how many there are.
func (w *Rewrapper) box(generators []generator, most int) (axes int) {
	for ; axes < min(most, len(generators)); axes++ {
		rest := generators[axes:]
		longest := 0
		for j := range rest {
			if rest[j].grownLength() > rest[longest].grownLength() {
				longest = j
			}
		}
		rest[0], rest[longest] = rest[longest], rest[0]
		axis := &rest[0]
		if axis.length < Floor*Floor {
			break
		}
		for j := range rest[1:] {
			g := &rest[1+j]
			axis.growth += g.growth * g.subtract(axis)
		}
		axis.growth *= Inflate
	}
	return axes
}

func (g *generator) grownLength() float64 { return g.length * g.growth * g.growth }
