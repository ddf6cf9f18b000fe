package expr

// Window returns the times, counted from the start of the flow, that an Always or a Sometime speaks of.
// Both are nil if it speaks of the whole flow.
func (n *Node) Window() (from, to *Node) {
	if len(n.Args) == 1 {
		return nil, nil
	}
	return n.Args[1], n.Args[2]
}

// Covers reports whether it is plain that the window of an Always or a Sometime holds all of an integral.
func (n *Node) Covers(integral *Node) bool {
	from, to := n.Window()
	if from == nil {
		return true
	}
	duration := integral.Duration()
	endsLater := to.Op == Const && duration.Op == Const && to.Rat.Cmp(duration.Rat) >= 0
	return from.Op == Const && from.Rat.Sign() <= 0 && (to == duration && to.Total || endsLater)
}

// IsMonitor reports whether n says something of many times or many values at once.
func (n *Node) IsMonitor() bool { return n.Op == Always || n.Op == Sometime || n.Op == Forall }
