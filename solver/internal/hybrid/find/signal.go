package find

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
)

// drawSignals leaves the inputs at their middles in the first trial. After that they jump between
// the ends of their ranges, where the furthest runs mostly have them, and seldom more than a few times.
func (f *Finder) drawSignals(inputs []ode.Input, horizon float64) (signals []expr.Signal) {
	const longestUsefulHorizon, mostDoublings = 1e4, 5
	if f.trial == 0 {
		return nil
	}
	for _, input := range inputs {
		switches := 1<<f.random.IntN(min(1+f.trial/4, mostDoublings)) - 1
		times, span := []float64{0}, horizon
		if span > longestUsefulHorizon {
			span = math.Pow(longestUsefulHorizon, f.random.Float64())
		}
		for range switches {
			times = append(times, span*f.random.Float64())
		}
		slices.Sort(times)
		var signal expr.Signal
		side := f.random.IntN(2)
		for k, from := range slices.Compact(times) {
			signal = append(signal, expr.Piece{From: from, Value: extreme(input, (k+side)%2 == 0)})
		}
		signals = append(signals, signal)
	}
	return signals
}

// extreme returns an end of the range of an input.
func extreme(input ode.Input, isHigh bool) float64 {
	switch {
	case input.Inner.IsEmpty():
		return input.Middle()
	case isHigh:
		return input.Inner.Hi
	}
	return input.Inner.Lo
}

func (l *leg) inputs() []ode.Input {
	if l.move.System == nil {
		return nil
	}
	return l.move.System.Inputs
}

// signal returns that of input i.
func (l *leg) signal(i int) expr.Signal {
	if l.signals == nil {
		return expr.Signal{{Value: l.inputs()[i].Middle()}}
	}
	return l.signals[i]
}

// samples returns the values of the signals in the middles of that many equal pieces, input by input.
func (l *leg) samples(pieces int) (values []float64) {
	for i := range l.inputs() {
		for k := range pieces {
			value, _ := l.signal(i).At(l.duration * (float64(k) + 0.5) / float64(pieces))
			values = append(values, value)
		}
	}
	return values
}

// setSamples is the inverse of samples.
func (l *leg) setSamples(values []float64, pieces int) {
	l.signals = nil
	for values := range slices.Chunk(values, pieces) {
		signal := expr.Signal{{Value: values[0]}}
		for k := 1; k < pieces; k++ {
			signal = extended(signal, l.duration*float64(k)/float64(pieces), values[k])
		}
		l.signals = append(l.signals, signal)
	}
}

// extended returns the signal with a new value from some time on, unless that changes nothing.
func extended(signal expr.Signal, from, value float64) expr.Signal {
	if last := len(signal) - 1; last >= 0 && (signal[last].Value == value || from <= signal[last].From) {
		return signal
	}
	return append(signal, expr.Piece{From: from, Value: value})
}

// mix returns the number that lies a share of the way from a to b, and never outside them.
func mix(a, b, share float64) float64 {
	return min(max(a*(1-share)+b*share, min(a, b)), max(a, b))
}

func mixSignals(a, b expr.Signal, share float64) (mixed expr.Signal) {
	for t := 0.0; !math.IsInf(t, 1); {
		x, untilA := a.At(t)
		y, untilB := b.At(t)
		mixed = extended(mixed, t, mix(x, y, share))
		t = min(untilA, untilB)
	}
	return mixed
}

// playedSignals returns the signals without the pieces that come after the flow.
func (l *leg) playedSignals() (signals []expr.Signal) {
	for _, signal := range l.signals {
		count := len(signal)
		for count > 1 && signal[count-1].From >= l.duration {
			count--
		}
		signals = append(signals, signal[:count])
	}
	return signals
}
