package symbolic

// A Derivation differentiates expressions along a flow.
type Derivation struct {
	p    *Pool
	rate func(variable *Symbol) *Expr
	done map[*Expr]*Expr
}

// Along returns the derivation in which each variable has the given rate.
func (p *Pool) Along(rate func(variable *Symbol) *Expr) *Derivation {
	return &Derivation{p, rate, map[*Expr]*Expr{}}
}

// Of returns the rate of e. It is right wherever e is smooth: between the switches of
// if, abs, min, max and floor, and off the points of [Pool.Singular]. The rate of a named
// quantity gets a name too, unless it is a mere number or name.
func (d *Derivation) Of(e *Expr) *Expr {
	if e.Reads&(Clock|Flowing) == 0 || e.Op == Floor {
		return d.p.Zero
	}
	if d.done[e] == nil {
		rate := d.derive(e)
		if e.Op == Name && len(rate.Args) > 0 {
			rate = d.p.Define(e.Symbol.Name+"_rate", rate).Expr
		}
		d.done[e] = rate
	}
	return d.done[e]
}

func (d *Derivation) derive(e *Expr) *Expr {
	p := d.p
	switch {
	case e.IsVariable():
		return d.rate(e.Symbol)
	case e.Op == Name:
		return d.Of(e.Symbol.Definition)
	case e.Op == If:
		return p.If(e.Args[0], d.Of(e.Args[1]), d.Of(e.Args[2]))
	case e.Op == Abs || e.Op == Min || e.Op == Max:
		return d.Of(p.AsIf(e))
	case len(e.Args) == 1:
		return p.Mul(p.slope(e), d.Of(e.Args[0]))
	}
	a, b := e.Args[0], e.Args[1]
	da, db := d.Of(a), d.Of(b)
	switch e.Op {
	case Mul:
		return p.Add(p.Mul(da, b), p.Mul(a, db))
	case Div:
		return p.Div(p.Sub(da, p.Mul(e, db)), b)
	case Pow:
		byBase := p.Mul(p.Mul(b, p.Pow(a, p.Sub(b, p.One))), da)
		return p.Add(byBase, p.Mul(p.Mul(e, p.Apply(Log, a)), db))
	default: // a sum or a difference
		return p.Apply(e.Op, da, db)
	}
}

// slope returns f′(a) for e = f(a).
func (p *Pool) slope(e *Expr) *Expr {
	a, two := e.Args[0], p.Int(2)
	switch e.Op {
	case Sqrt:
		return p.Div(p.One, p.Mul(two, e))
	case Exp:
		return e
	case Log:
		return p.Div(p.One, a)
	case Sin:
		return p.Apply(Cos, a)
	case Cos:
		return p.Neg(p.Apply(Sin, a))
	case Tan:
		return p.Add(p.One, p.Pow(e, two))
	case Asin:
		return p.Div(p.One, p.Apply(Sqrt, p.Sub(p.One, p.Pow(a, two))))
	case Acos:
		return p.Neg(p.slope(p.node(Asin, a)))
	case Atan:
		return p.Div(p.One, p.Add(p.One, p.Pow(a, two)))
	case Sinh:
		return p.Apply(Cosh, a)
	case Cosh:
		return p.Apply(Sinh, a)
	case Tanh:
		return p.Sub(p.One, p.Pow(e, two))
	default: // a negation
		return p.Int(-1)
	}
}

// AsIf writes abs, min or max as a choice between its two smooth pieces.
func (p *Pool) AsIf(e *Expr) *Expr {
	a := e.Args[0]
	switch e.Op {
	case Abs:
		return p.If(p.Compare(Ge, a, p.Zero), a, p.Neg(a))
	case Min:
		return p.If(p.Compare(Le, a, e.Args[1]), a, e.Args[1])
	default:
		return p.If(p.Compare(Ge, a, e.Args[1]), a, e.Args[1])
	}
}

// Singular returns a formula that holds wherever e has a value but its rate may have
// none: at the edge of the domain of a root, a power, asin or acos.
func (p *Pool) Singular(e *Expr) *Expr {
	var edges []*Expr
	moves := func(part *Expr) bool { return part.Reads&(Clock|Flowing) != 0 }
	Walk(moves, func(part *Expr) {
		switch part.Op {
		case Pow:
			exponent := part.Args[1]
			if moves(exponent) || p.Enclose(exponent).Lo < 1 {
				edges = append(edges, p.Compare(Eq, part.Args[0], p.Zero))
			}
		case Sqrt:
			edges = append(edges, p.Compare(Le, part.Args[0], p.Zero))
		case Asin, Acos:
			edges = append(edges, p.Compare(Ge, p.Apply(Abs, part.Args[0]), p.One))
		}
	}, e)
	return p.Or(edges...)
}
