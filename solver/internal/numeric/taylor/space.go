// Package taylor is arithmetic on Taylor models: polynomials in a few parameters, plus
// a linear form in noise symbols, plus a bound on the error.
//
// Parameters and noise symbols range over [-1, 1]. A model describes a quantity of
// some run if, at that run's values of them, it is within Err of the quantity. Each
// operation keeps this true run by run, so values of the parameters that belong to
// no run do no harm. Rounding errors are bounded and added to Err.
package taylor

import "sync"

// MaxParams is the most parameters that a space can have.
const MaxParams = 12

const maxOrder = 6

// orders keeps the number of monomials near or below a hundred.
var orders = [MaxParams + 1]int{0, 6, 5, 5, 4, 4, 3, 3, 2, 2, 2, 2, 2}

type exponents [MaxParams]uint8

// A Space is the immutable table of the monomials in some parameters, by degree.
// Monomial 0 is the constant, and monomial 1+v is parameter v.
type Space struct {
	Params, Order int
	Terms         int

	powers  []exponents
	index   map[exponents]int32
	start   [maxOrder + 3]int // the first monomial of each degree, or Terms
	product [][]int32         // of monomial i and each one that keeps it within Order
	lower   [][]int32         // by parameter: the monomial with one factor less, or -1
	even    []bool            // the monomial is a square
	fanIn   int               // the most products that fall on one monomial
	pairs   int
}

var spaces = func() (all [MaxParams + 1]func() *Space) {
	for params := range all {
		all[params] = sync.OnceValue(func() *Space { return newSpace(params) })
	}
	return all
}()

// SpaceOf returns the space with that many parameters.
func SpaceOf(params int) *Space { return spaces[params]() }

// Pairs returns how many products of coefficients one multiplication takes.
func (s *Space) Pairs() int { return s.pairs }

func newSpace(params int) *Space {
	s := &Space{Params: params, Order: orders[params], powers: []exponents{{}}, index: map[exponents]int32{{}: 0}}
	for degree := 1; degree < len(s.start); degree++ {
		if s.start[degree] = len(s.powers); degree > s.Order {
			continue
		}
		for _, below := range s.powers[s.start[degree-1]:] {
			for v := range params {
				e := below
				if e[v]++; s.index[e] == 0 {
					s.index[e], s.powers = int32(len(s.powers)), append(s.powers, e)
				}
			}
		}
	}
	s.Terms, s.lower = len(s.powers), make([][]int32, params)
	hits := make([]int, s.Terms)
	for _, e := range s.powers {
		degree, even := 0, true
		for v := range params {
			degree, even = degree+int(e[v]), even && e[v]%2 == 0
			below := e
			if below[v]--; e[v] == 0 {
				s.lower[v] = append(s.lower[v], -1)
			} else {
				s.lower[v] = append(s.lower[v], s.index[below])
			}
		}
		row := make([]int32, s.start[s.Order-degree+1])
		for j := range row {
			sum := e
			for v := range params {
				sum[v] += s.powers[j][v]
			}
			row[j] = s.index[sum]
			hits[row[j]]++
			s.fanIn = max(s.fanIn, hits[row[j]])
		}
		s.product, s.even, s.pairs = append(s.product, row), append(s.even, even), s.pairs+len(row)
	}
	return s
}

// OfDegree returns the first monomial of a degree up to Order, and the one after its last.
func (s *Space) OfDegree(degree int) (first, last int) { return s.start[degree], s.start[degree+1] }

// Times returns the product of monomial i with each one that keeps it within Order.
func (s *Space) Times(i int) []int32 { return s.product[i] }
