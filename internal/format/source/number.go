package source

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"
)

// Limits that keep an exact number small enough to compute with.
const (
	maxDigits   = 5000
	maxExponent = 5000
)

// Number returns the exact value of a decimal, or of a hexadecimal float as in C.
func Number(text string) (*big.Rat, error) {
	marks := "eE"
	if strings.ContainsAny(text, "xX") {
		marks = "pP"
	}
	if len(text) > maxDigits {
		return nil, fmt.Errorf("the number has more than the limit of %d digits", maxDigits)
	}
	if at := strings.IndexAny(text, marks); at >= 0 {
		if exponent, _ := strconv.Atoi(text[at+1:]); max(exponent, -exponent) > maxExponent || exponent < -maxExponent {
			return nil, fmt.Errorf("the exponent of %s is beyond the limit of ±%d", text, maxExponent)
		}
	}
	if !strings.ContainsAny(text, "/_bBoO") || marks == "pP" && !strings.ContainsAny(text, "/_") {
		if value, ok := new(big.Rat).SetString(text); ok {
			return value, nil
		}
	}
	return nil, fmt.Errorf("%q is not a number", text)
}
