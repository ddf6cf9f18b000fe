package sparse

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
)

// star has one row that meets all others. Eliminating that first would fill the matrix.
func star(n int) [][]int {
	columns := make([][]int, n)
	for i := 1; i < n; i++ {
		columns[0], columns[i] = append(columns[0], i), []int{0}
	}
	return columns
}

func TestAStarIsEliminatedWithoutFill(t *testing.T) {
	const n = 200
	if order := NewOrder(star(n), math.MaxInt); order.Entries > 3*n {
		t.Errorf("the factors have %d entries", order.Entries)
	}
	if NewOrder(star(n), n/2) != nil {
		t.Error("the limit on products is ignored")
	}
}

func TestAPlantedSolutionIsFound(t *testing.T) {
	const n = 12
	r := rand.New(rand.NewPCG(1, 2))
	columns, want, x := make([][]int, n), make([]matrix.Row, n), make([][]matrix.Row, n)
	for i := range n {
		columns[i], x[i] = []int{(i + 1) % n, (i + 5) % n}, make([]matrix.Row, 1)
		for k := range want[i] {
			want[i][k] = r.NormFloat64()
		}
	}
	blocks := NewBlocks(NewOrder(columns, math.MaxInt))
	blocks.Factorize(func(i int, row []*matrix.Square) {
		for _, j := range append([]int{i}, columns[i]...) {
			for k := range matrix.Narrow * matrix.Narrow {
				from, to := k/matrix.Narrow, k%matrix.Narrow
				row[j][from][to] = r.NormFloat64()
				if i == j && from == to {
					row[j][from][to] += 30
				}
				x[i][0][to] -= want[j][from] * row[j][from][to]
			}
		}
	})
	blocks.Solve(x, 0, 1)
	for i := range n {
		for k, got := range x[i][0] {
			if math.Abs(got-want[i][k]) > 1e-10 {
				t.Fatalf("row %d is %v, want %v", i, x[i][0], want[i])
			}
		}
	}
}
