package symbolic

import "testing"

func TestRewritingIsExact(t *testing.T) {
	p := NewPool()
	symbol := p.Variable("x", Clock)
	x := symbol.Expr
	at := func(e *Expr, value int64) *Expr { return p.Substitute(e, map[*Expr]*Expr{x: p.Int(value)}) }
	line := p.Sub(p.Mul(p.Int(3), p.Add(x, p.One)), p.Div(x, p.Int(2)))
	slope, rest := p.Affine(line, x)
	derivative := p.Along(func(*Symbol) *Expr { return p.Int(5) }).Of(p.Div(p.Pow(x, p.Int(3)), p.Add(x, p.One)))
	for name, test := range map[string]struct {
		got  *Expr
		want int64
	}{
		"the line at 2":          {at(line, 2), 8},
		"twice its slope":        {p.Mul(slope, p.Int(2)), 5},
		"its offset":             {rest, 3},
		"four times (x³/(x+1))′": {p.Mul(at(derivative, 1), p.Int(4)), 25},
		"a choice":               {at(p.If(p.Compare(Lt, x, p.One), p.Int(7), x), 1), 1},
	} {
		if !test.got.Is(test.want) {
			t.Errorf("%s is not %d", name, test.want)
		}
	}
}
