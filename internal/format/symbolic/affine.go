package symbolic

// Affine writes e as slope·u + rest, where neither reads u, which is a variable or a primed variable.
// The slope is nil if e is not plainly of that form.
func (p *Pool) Affine(e, u *Expr) (slope, rest *Expr) {
	type form struct{ slope, rest *Expr }
	forms := map[*Expr]form{}
	of := func(part *Expr) form {
		if f, reads := forms[part]; reads {
			return f
		}
		return form{p.Zero, part}
	}
	Walk(func(part *Expr) bool { return part.Reads&u.Reads != 0 }, func(part *Expr) {
		var operands []form
		reads, isAffine := false, true
		for _, operand := range part.Parts() {
			_, readsToo := forms[operand]
			reads = reads || readsToo
			isAffine = isAffine && of(operand).slope != nil
			operands = append(operands, of(operand))
		}
		if part == u {
			forms[part] = form{p.One, p.Zero}
		}
		if !reads {
			return
		}
		a, b := operands[0], operands[len(operands)-1]
		switch {
		case !isAffine:
			forms[part] = form{}
		case part.Op == Name:
			forms[part] = a
		case part.Op == Neg:
			forms[part] = form{p.Neg(a.slope), p.Neg(a.rest)}
		case part.Op == Add || part.Op == Sub:
			forms[part] = form{p.Apply(part.Op, a.slope, b.slope), p.Apply(part.Op, a.rest, b.rest)}
		case (part.Op == Mul || part.Op == Div) && b.slope.Is(0):
			forms[part] = form{p.Apply(part.Op, a.slope, b.rest), p.Apply(part.Op, a.rest, b.rest)}
		case part.Op == Mul && a.slope.Is(0):
			forms[part] = form{p.Mul(a.rest, b.slope), p.Mul(a.rest, b.rest)}
		default:
			forms[part] = form{}
		}
	}, e)
	return of(e).slope, of(e).rest
}

// Distinct returns the items without repeats, in their order.
func Distinct[T comparable](items []T) (kept []T) {
	seen := make(map[T]bool, len(items))
	for _, item := range items {
		if !seen[item] {
			seen[item] = true
			kept = append(kept, item)
		}
	}
	return kept
}
