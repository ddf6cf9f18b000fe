package gain

import "github.com/dreach-go/dreach/internal/interval"

// The matrices here are small and square, and stored by row.

func newMatrix(n int) []Vector {
	m := make([]Vector, n)
	for i := range m {
		m[i] = make(Vector, n)
	}
	return m
}

func dot(a, b Vector) interval.Interval {
	sum := interval.Point(0)
	for i, x := range a {
		if b[i] != (interval.Interval{}) {
			sum = sum.Add(x.Mul(b[i]))
		}
	}
	return sum
}

func apply(m []Vector, v Vector) Vector {
	result := make(Vector, len(m))
	for i, row := range m {
		result[i] = dot(row, v)
	}
	return result
}

// add adds something to each entry of m.
func add(m []Vector, summand func(i, j int) interval.Interval) {
	for i, row := range m {
		for j := range row {
			row[j] = row[j].Add(summand(i, j))
		}
	}
}

func scaled(m []Vector, factor interval.Interval) []Vector {
	result := newMatrix(len(m))
	add(result, func(i, j int) interval.Interval { return m[i][j].Mul(factor) })
	return result
}

func product(a, b []Vector) []Vector {
	result := newMatrix(len(a))
	for k := range a {
		add(result, func(i, j int) interval.Interval { return a[i][k].Mul(b[k][j]) })
	}
	return result
}
