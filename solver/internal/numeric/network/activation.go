package network

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/internal/neural"
)

// An activation is one of two kinds. A smooth one is tanh, or the sigmoid ½ + ½·tanh(x/2). Any other
// is made of straight pieces.

// IsSmooth reports whether the layer is tanh or the sigmoid.
func IsSmooth(l *neural.Layer) bool { return l.Kind == neural.Tanh || l.Kind == neural.Sigmoid }

// squeeze returns the k for which a smooth activation is 1 - k + k·tanh(k·x).
func squeeze(l *neural.Layer) float64 {
	if l.Kind == neural.Sigmoid {
		return 0.5
	}
	return 1
}

// A piece is the function slope·x + offset on the span.
type piece struct {
	span          interval.Interval
	slope, offset float64
}

// pieces returns the pieces of an activation that is not smooth, cut to x. The spans cover x. One that
// x does not reach, or only touches while it reaches another, is empty.
func pieces(l *neural.Layer, x interval.Interval) [3]piece {
	lo, hi := l.Lo, l.Hi
	below, above := piece{offset: lo}, piece{offset: hi}
	if l.Kind == neural.Rectifier {
		lo, hi = 0, math.Inf(1)
		below = piece{slope: l.Leak}
	}
	below.span, above.span = interval.Empty(), interval.Empty()
	if x.Lo < lo {
		below.span = interval.Interval{Lo: x.Lo, Hi: min(x.Hi, lo)}
	}
	if x.Hi > hi {
		above.span = interval.Interval{Lo: max(x.Lo, hi), Hi: x.Hi}
	}
	between := piece{span: x.Intersect(interval.Interval{Lo: lo, Hi: hi}), slope: 1}
	if between.span.IsPoint() && !x.IsPoint() {
		between.span = interval.Empty()
	}
	return [3]piece{below, between, above}
}

func activate(l *neural.Layer, x float64) float64 {
	switch l.Kind {
	case neural.Rectifier:
		if x < 0 {
			return l.Leak * x
		}
		return x
	case neural.Clip:
		return min(max(x, l.Lo), l.Hi)
	case neural.Tanh:
		return math.Tanh(x)
	default:
		return 1 / (1 + math.Exp(-x))
	}
}

// Image encloses an activation on x.
func Image(l *neural.Layer, x interval.Interval) interval.Interval {
	switch l.Kind {
	case neural.Tanh:
		return x.Tanh()
	case neural.Sigmoid:
		return x.Scale(0.5).Tanh().Scale(0.5).Add(interval.Point(0.5))
	case neural.Clip:
		return interval.Interval{Lo: activate(l, x.Lo), Hi: activate(l, x.Hi)}
	}
	switch {
	case x.Lo >= 0:
		return x
	case x.Hi <= 0:
		return x.Scale(l.Leak)
	}
	return interval.Interval{Lo: x.Lo}.Scale(l.Leak).Hull(interval.Interval{Hi: x.Hi})
}

// Slopes encloses (f(a) - f(b))/(a - b) for an activation f and all a ≠ b in x. The image must enclose
// f on x.
func Slopes(l *neural.Layer, x, image interval.Interval) interval.Interval {
	if IsSmooth(l) {
		// With y = 1 - k + k·tanh(kx), the derivative k²(1 - tanh²) is k² - (y - 1 + k)².
		k := squeeze(l)
		return interval.Point(k * k).Sub(image.Sub(interval.Point(1 - k)).Sqr())
	}
	slopes := interval.Empty()
	for _, p := range pieces(l, x) {
		if !p.span.IsEmpty() {
			slopes = slopes.Hull(interval.Point(p.slope))
		}
	}
	return slopes
}

// A Line says that f(x) - Slope·x lies in Rest.
type Line struct {
	Slope float64
	Rest  interval.Interval
}

// FitLine returns a line for an activation on the bounded x. It takes the slope of the chord, which
// leaves the least rest wherever the activation bends one way. The image must enclose f on x.
func FitLine(l *neural.Layer, x, image interval.Interval) Line {
	slopes := Slopes(l, x, image)
	slope := slopes.Mid()
	switch {
	case slopes.IsPoint() || x.IsPoint():
	case IsSmooth(l):
		slope = slopes.Clamp(image.Width() / x.Width())
	default:
		slope = slopes.Clamp((activate(l, x.Hi) - activate(l, x.Lo)) / x.Width())
	}
	if IsSmooth(l) {
		// f(x) - s·x = 1 - k + k·(tanh y - y·s/k²) for y = kx. Dividing by a power of two is exact.
		k := squeeze(l)
		y, steepness := x.Scale(k), slope/(k*k)
		rest := tanhRest(y, steepness).Hull(tanhRest(y.Neg(), steepness).Neg())
		return Line{slope, rest.Scale(k).Add(interval.Point(1 - k))}
	}
	rest := interval.Empty()
	for _, p := range pieces(l, x) {
		if !p.span.IsEmpty() {
			excess := interval.Point(p.slope).Sub(interval.Point(slope))
			rest = rest.Hull(p.span.Mul(excess).Add(interval.Point(p.offset)))
		}
	}
	return Line{slope, rest}
}

// tanhRest encloses tanh y - slope·y for the y in x that are not negative. There it is concave, so it
// is least at an end, and below each of its tangents. The best tangent is where tanh has that slope.
func tanhRest(x interval.Interval, slope float64) interval.Interval {
	if x.Hi < 0 {
		return interval.Empty()
	}
	x.Lo = max(x.Lo, 0)
	restAt := func(y interval.Interval) interval.Interval { return y.Tanh().Sub(y.Scale(slope)) }
	least := min(restAt(interval.Point(x.Lo)).Lo, restAt(interval.Point(x.Hi)).Lo)

	touch := interval.Point(x.Clamp(math.Atanh(math.Sqrt(min(max(1-slope, 0), 1)))))
	value := touch.Tanh()
	rise := interval.Point(1).Sub(value.Sqr()).Sub(interval.Point(slope))
	tangent := value.Sub(touch.Scale(slope)).Add(rise.Mul(x.Sub(touch)))
	return interval.Interval{Lo: least, Hi: tangent.Hi}
}
