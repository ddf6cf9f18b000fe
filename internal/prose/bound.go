package prose

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// Up writes the least number with that many digits that is not below x.
func Up(x float64, digits int) string { return directed(x, digits, +1) }

// Down writes the greatest number with that many digits that is not above x.
func Down(x float64, digits int) string { return directed(x, digits, -1) }

// directed rounds to the nearest, compares exactly, and steps once if that was the wrong way.
// At most 15 digits are used, since only so many survive the way through a float64.
func directed(x float64, digits, side int) string {
	const mostDigits = 15
	digits = min(digits, mostDigits)
	text := strconv.FormatFloat(x, 'g', digits, 64)
	if math.IsInf(x, 0) || math.IsNaN(x) {
		return text
	}
	exact := new(big.Rat).SetFloat64(x)
	nearest, _ := new(big.Rat).SetString(text)
	if nearest.Cmp(exact) != -side {
		return text
	}
	// The unit of the last digit is that of x. The nearest number may have the next exponent.
	const allDigits = 800 // of any float64
	written := strconv.FormatFloat(x, 'e', allDigits, 64)
	exponent, _ := strconv.Atoi(written[strings.IndexByte(written, 'e')+1:])
	step, _ := new(big.Rat).SetString(fmt.Sprintf("%de%d", side, exponent-digits+1))
	return new(big.Float).SetPrec(64).SetRat(nearest.Add(nearest, step)).Text('g', digits)
}
