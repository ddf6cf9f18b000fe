package cdcl

// An order is a heap of variables by how often they were in recent conflicts (VSIDS).
// Ties go to the oldest variable, which in an unrolling is the earliest in time.
type order struct {
	activity []float64
	place    []int // in the heap, or absent, or never
	heap     []int
	bonus    float64
}

const (
	absent = -1
	never  = -2
)

func (o *order) grow(decidable bool) {
	o.activity, o.place, o.bonus = append(o.activity, 0), append(o.place, never), max(o.bonus, 1)
	if v := len(o.place) - 1; decidable {
		o.place[v] = absent
		o.insert(v)
	}
}

func (o *order) before(a, b int) bool {
	return o.activity[a] > o.activity[b] || o.activity[a] == o.activity[b] && a < b
}

func (o *order) put(v, at int) { o.heap[at], o.place[v] = v, at }

func (o *order) insert(v int) {
	if o.place[v] == absent {
		o.heap = append(o.heap, v)
		o.rise(v, len(o.heap)-1)
	}
}

func (o *order) rise(v, at int) {
	for ; at > 0 && o.before(v, o.heap[(at-1)/2]); at = (at - 1) / 2 {
		o.put(o.heap[(at-1)/2], at)
	}
	o.put(v, at)
}

func (o *order) bump(v int) {
	if o.activity[v] += o.bonus; o.place[v] >= 0 {
		o.rise(v, o.place[v])
	}
}

func (o *order) decay() {
	if o.bonus /= 0.95; o.bonus > 1e100 {
		for v := range o.activity {
			o.activity[v] *= 1e-100
		}
		o.bonus *= 1e-100
	}
}

// next removes variables until one is free, and returns it, or -1.
func (o *order) next(free func(int) bool) int {
	for len(o.heap) > 0 {
		top, last, at := o.heap[0], o.heap[len(o.heap)-1], 0
		o.heap = o.heap[:len(o.heap)-1]
		for child := 1; child < len(o.heap); at, child = child, 2*child+1 {
			if child+1 < len(o.heap) && o.before(o.heap[child+1], o.heap[child]) {
				child++
			}
			if !o.before(o.heap[child], last) {
				break
			}
			o.put(o.heap[child], at)
		}
		if len(o.heap) > 0 {
			o.put(last, at)
		}
		if o.place[top] = absent; free(top) {
			return top
		}
	}
	return -1
}
