package plan

import (
	"errors"
	"sync"

	"github.com/dreach-go/dreach/solver/internal/work"
)

// A Graph is the locations of a list of stages, joined by their exits.
type Graph struct {
	Stages []*Stage

	mu     sync.Mutex
	viable map[vertex]bool
}

type vertex struct {
	stage    int
	location *Location
}

// vertexCost is the work of visiting a location whose moves are known.
const vertexCost = 300

// NewGraph returns the graph of the stages, which is explored on demand.
func NewGraph(stages []*Stage) *Graph { return &Graph{Stages: stages, viable: map[vertex]bool{}} }

// Viable returns false only if no sequence of moves leads from an exit of the stage
// through the last one, whatever the state.
func (g *Graph) Viable(w *work.Worker, stage int, e *Exit) bool {
	stage++
	if stage == len(g.Stages) {
		return true
	}
	v := vertex{stage, g.Stages[stage].After(e)}
	g.mu.Lock()
	viable, known := g.viable[v]
	g.mu.Unlock()
	if known {
		return viable
	}
	moves, err := v.location.Moves(w)
	if errors.Is(err, ErrStopped) || !w.Spend(vertexCost) {
		return true
	}
	viable = err != nil
	for _, m := range moves {
		for _, e := range m.Exits {
			viable = viable || g.Viable(w, stage, e)
		}
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	g.viable[v] = viable
	return viable
}
