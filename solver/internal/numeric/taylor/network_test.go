package taylor

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/internal/neural/neuraltest"
)

// A run gives a value to each parameter and noise symbol.
type run struct{ params, noise []interval.Interval }

// drawRun favours the corners, where bounds are tight.
func drawRun(random *rand.Rand, like *Model) run {
	draw := func(count int) (values []interval.Interval) {
		for range count {
			values = append(values, interval.Point(min(max(3*random.Float64()-1.5, -1), 1)))
		}
		return values
	}
	return run{draw(like.Params), draw(len(like.Noise()))}
}

// valueOf encloses a model in the run, without its error.
func (r run) valueOf(m *Model) interval.Interval {
	value := interval.Point(0)
	for i, x := range m.C[:m.Terms] {
		term := interval.Point(x)
		for v, p := range r.params {
			term = term.Mul(p.PowInt(int(m.powers[i][v])))
		}
		value = value.Add(term)
	}
	for j, x := range m.Noise() {
		value = value.Add(r.noise[j].Scale(x))
	}
	return value
}

// drawInputs returns curved models of about that radius, whose noise and error are a share of it.
func drawInputs(random *rand.Rand, space *Space, count, noise int, radius, blur float64) (inputs []Operand) {
	models := space.New(count, noise)
	for i := range models {
		m := &models[i]
		m.C[0] = random.NormFloat64()
		for j := 1; j < m.Terms; j++ {
			m.C[j] = radius * random.NormFloat64() / float64(m.Params)
			if j > m.Params {
				m.C[j] *= radius / float64(m.Terms)
			}
		}
		for j := range m.Noise() {
			m.Noise()[j] = blur * radius * random.NormFloat64() / float64(noise)
		}
		m.Err = blur * radius * float64(random.IntN(2))
		m.Seal()
		inputs = append(inputs, Operand{m, m.Range()})
	}
	return inputs
}

func TestNetworksFollowAPlantedRun(t *testing.T) {
	const trials = 400
	for _, activation := range neuraltest.Activations {
		t.Run(activation, func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 2))
			var pass NetworkPass
			sharp := 0
			for trial := range trials {
				sizes := [][]int{{1, 1, 1}, {2, 6, 2}, {3, 5, 5, 5, 2}, {2, 12, 7, 1}}[trial%4]
				n := neuraltest.Network(random, activation, sizes...)
				radius := []float64{1e-4, 0.03, 0.3, 1, 5}[random.IntN(5)]
				blur := []float64{0, 1e-3, 0.1, 1}[random.IntN(4)]
				inputs := drawInputs(random, SpaceOf(random.IntN(5)), n.Inputs, 1+random.IntN(4), radius, blur)
				like := inputs[0].Model
				outputs := like.New(n.Outputs(), len(like.Noise()))
				pass.Run(n, outputs, inputs)
				for range 12 {
					r, point := drawRun(random, like), make([]float64, n.Inputs)
					for i, input := range inputs {
						point[i] = r.valueOf(input.Model).Mid() + 0.999*input.Model.Err*float64(2*random.IntN(2)-1)
					}
					for i, want := range neuraltest.At(n, point...) {
						got := r.valueOf(&outputs[i]).Add(interval.Around(0, outputs[i].Err))
						if got.Intersect(want).IsEmpty() {
							t.Fatalf("trial %d: output %d is in %v by its model, want %v", trial, i, got, want)
						}
					}
				}
				if outputs[0].Err < outputs[0].Spread()/20 {
					sharp++
				}
			}
			if sharp < trials/8 {
				t.Errorf("only %d outputs kept their dependence on the parameters", sharp)
			}
		})
	}
}

func TestANetworkSaysNothingOfAnUnboundedInput(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	inputs := drawInputs(random, SpaceOf(2), 2, 1, 1, 0)
	inputs[1].Model.SetInterval(interval.Entire())
	inputs[1].Box = interval.Entire()
	outputs := SpaceOf(2).New(1, 1)
	new(NetworkPass).Run(neuraltest.Network(random, "Relu", 2, 4, 1), outputs, inputs)
	if !math.IsInf(outputs[0].Err, 1) {
		t.Errorf("the output is in %v", outputs[0].Range())
	}
}

// BenchmarkNetwork passes 4 models in 4 parameters and 20 noise symbols through 3 layers of 100.
func BenchmarkNetwork(b *testing.B) {
	for _, activation := range []string{"Relu", "Tanh", "Sigmoid"} {
		b.Run(activation, func(b *testing.B) {
			random := rand.New(rand.NewPCG(5, 6))
			n := neuraltest.Network(random, activation, 4, 100, 100, 100, 1)
			inputs, outputs := drawInputs(random, SpaceOf(4), 4, 20, 0.1, 0.01), SpaceOf(4).New(1, 20)
			var pass NetworkPass
			for b.Loop() {
				pass.Run(n, outputs, inputs)
			}
			b.ReportMetric(float64(pass.Spent())/float64(b.N), "cost/op")
			b.ReportMetric(outputs[0].Err/outputs[0].Spread(), "error/spread")
		})
	}
}
