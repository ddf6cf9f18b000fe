package work

import "sync"

// A Board is where the searches of one pool post what they have shown. The zero
// value with Precision set is ready for use.
type Board struct {
	Precision float64

	mu      sync.Mutex
	refuted bool
	point   []float64
	miss    Miss
	doubt   error
}

// A Miss says how far a point is from satisfying a formula.
type Miss struct {
	Bound      float64
	NeedsDelta bool // it is more than rounding, beside the size of the terms
}

// Beats reports whether m belongs to a better witness than other.
func (m Miss) Beats(other Miss) bool {
	if m.NeedsDelta != other.NeedsDelta {
		return other.NeedsDelta
	}
	return m.Bound < other.Bound
}

// rounding is the largest miss of an atom that counts as mere rounding, however large its terms are.
const rounding = 1e-8

// Rounding returns the largest miss that counts as mere rounding at a precision.
func Rounding(precision float64) float64 { return min(rounding, precision/100) }

// grace is the least work that refutation gets while a witness that needs δ is held.
const grace = 150 * Millisecond

// Refute posts a proof that there is no solution, and stops the pool.
func (b *Board) Refute(w *Worker) {
	b.mu.Lock()
	b.refuted = true
	b.mu.Unlock()
	w.Stop()
}

// Offer posts a point, indexed by variable, with a certified bound on its miss,
// and keeps the point. It reports whether the point is a witness. One whose miss
// is mere rounding stops the pool. One that needs δ stops it after a bounded
// amount of further work, since unsat is the better answer.
func (b *Board) Offer(w *Worker, point []float64, miss Miss) bool {
	if !(miss.Bound <= b.Precision) {
		return false
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.point == nil || miss.Beats(b.miss) {
		b.point, b.miss = point, miss
	}
	if miss.NeedsDelta {
		w.StopAfter(grace)
	} else {
		w.Stop()
	}
	return true
}

// lastChance is the least work that the search for a witness gets once no proof can come.
const lastChance = 3 * Second

// GiveUp posts why there will be no proof, and lets the pool end. The first reason is kept.
func (b *Board) GiveUp(w *Worker, reason error) {
	w.StopAfter(lastChance)
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.doubt == nil {
		b.doubt = reason
	}
}

// Refuted reports whether Refute was called.
func (b *Board) Refuted() bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.refuted
}

// Witness returns the best witness so far and its miss, or nil.
func (b *Board) Witness() ([]float64, Miss) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.point, b.miss
}

// Reason returns what GiveUp was given, or nil.
func (b *Board) Reason() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.doubt
}
