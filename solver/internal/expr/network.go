package expr

import (
	"fmt"
	"math"
	"math/big"

	"github.com/dreach-go/dreach/internal/format/onnx"
	"github.com/dreach-go/dreach/internal/neural"
	"github.com/dreach-go/dreach/smt"
)

// Output returns output i of a network at the inputs. Networks with one hash are one network.
func (g *Graph) Output(network *neural.Network, i int, inputs ...*Node) *Node {
	k := key{op: Network, n: i, rest: network.Hash + Key(inputs)}
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.networks[network.Hash] == nil {
		g.networks[network.Hash] = network
	}
	if g.nodes[k] == nil {
		n := compound(Network, i, nil, inputs)
		n.Network = g.networks[network.Hash]
		g.nodes[k] = g.number(n)
	}
	return g.nodes[k]
}

// Network returns the network of g with that hash, or nil.
func (g *Graph) Network(hash string) *neural.Network {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.networks[hash]
}

func (l *Lowering) output(t *smt.Term) *Node {
	source, i := t.Network()
	network := l.g.Network(source.Hash())
	if network == nil {
		var err error
		network, err = onnx.Read(source.ONNX())
		if err != nil {
			l.refuse(fmt.Sprintf("the file of the network %s was changed in memory: %v", source.Name(), err))
			return l.g.Zero
		}
	}
	return l.g.Output(network, i, l.each(t.Args(), true)...)
}

// maxUnfolded bounds the weights of a network in a rate. Each becomes three nodes.
const maxUnfolded = 200_000

// unfolded replaces the networks in some rates by their neurons. An integrator needs the Taylor series
// of each neuron in time, and watches each kink. It takes a row of weights as one sum.
func (l *Lowering) unfolded(rates []*Node) []*Node {
	if !l.g.hasNetworks() {
		return rates
	}
	outputs := map[string][]*Node{} // by call
	done := map[*Node]*Node{}
	Walk(func(n *Node) {
		args := make([]*Node, len(n.Args))
		changed := false
		for i, a := range n.Args {
			args[i] = done[a]
			changed = changed || args[i] != a
		}
		switch {
		case n.Op == Network && n.Network.Weights() > maxUnfolded:
			l.refuse(fmt.Sprintf("a network in a rate has %d weights, above the limit of %d there",
				n.Network.Weights(), maxUnfolded))
			done[n] = l.g.Zero
		case n.Op == Network:
			call := n.Network.Hash + Key(args)
			if outputs[call] == nil {
				outputs[call] = l.g.Unfold(n.Network, args)
			}
			done[n] = outputs[call][n.N]
		case changed:
			done[n] = l.g.Rebuild(n, args)
		default:
			done[n] = n
		}
	}, rates...)
	result := make([]*Node, len(rates))
	for i, r := range rates {
		result[i] = done[r]
	}
	return result
}

func (g *Graph) hasNetworks() bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return len(g.networks) > 0
}

// Unfold returns the outputs of a network as terms of ordinary operators.
func (g *Graph) Unfold(network *neural.Network, inputs []*Node) []*Node {
	vectors := [][]*Node{inputs}
	for i := range network.Layers {
		layer := &network.Layers[i]
		result := make([]*Node, layer.Size)
		for j := range result {
			result[j] = g.neuron(layer, j, vectors)
		}
		vectors = append(vectors, result)
	}
	// Each output is undefined where any input is. A product with zero vanishes unless that can happen.
	zero := g.Zero
	for _, x := range inputs {
		zero = g.Add(zero, g.Mul(g.Zero, x))
	}
	outputs := make([]*Node, network.Outputs())
	for i, y := range vectors[len(network.Layers)] {
		outputs[i] = g.Add(zero, y)
	}
	return outputs
}

func (g *Graph) neuron(layer *neural.Layer, i int, vectors [][]*Node) *Node {
	operands := vectors[layer.From]
	if layer.Kind == neural.Dense {
		sum := g.Zero
		for j, x := range operands {
			sum = g.Add(sum, g.Mul(g.Float(layer.Weights[i*len(operands)+j]), x))
		}
		return sum
	}
	x := operands[i]
	switch layer.Kind {
	case neural.Shift:
		return g.Add(x, g.Float(layer.Weights[i]))
	case neural.Scale:
		return g.Mul(x, g.Float(layer.Weights[i]))
	case neural.Divide:
		return g.Div(x, g.Float(layer.Weights[i]))
	case neural.Sum:
		return g.Add(x, vectors[layer.Other][i])
	case neural.Rectifier:
		leak := g.Float(layer.Leak)
		return g.Add(g.Mul(leak, x), g.Mul(g.Sub(g.One, leak), g.Binary(Max, x, g.Zero)))
	case neural.Clip:
		if !math.IsInf(layer.Lo, 0) {
			x = g.Binary(Max, x, g.Float(layer.Lo))
		}
		if !math.IsInf(layer.Hi, 0) {
			x = g.Binary(Min, x, g.Float(layer.Hi))
		}
		return x
	case neural.Tanh:
		return g.Unary(Tanh, x)
	default:
		half := g.Const(big.NewRat(1, 2))
		return g.Mul(half, g.Add(g.One, g.Unary(Tanh, g.Mul(half, x))))
	}
}
