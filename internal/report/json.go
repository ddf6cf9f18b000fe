package report

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/internal/observe"
	"github.com/dreach-go/dreach/solver"
)

// AnswerVersion changes only if an old answer could no longer be read as it is.
const AnswerVersion = 1

// An Answer is the JSON for one model, or one check-sat.
type Answer struct {
	Verdict   string                     `json:"verdict"`
	Reason    string                     `json:"reason,omitempty"`
	Precision float64                    `json:"precision"`
	Depth     *int                       `json:"depth,omitempty"`
	Forever   bool                       `json:"all_depths,omitempty"`
	Longest   *float64                   `json:"longest_run,omitempty"`
	Invariant *invariantJSON             `json:"invariant,omitempty"`
	Seconds   float64                    `json:"seconds"`
	Miss      *float64                   `json:"miss,omitempty"`
	Objective *objectiveJSON             `json:"objective,omitempty"`
	Depths    []depthJSON                `json:"depths,omitempty"`
	Witness   *Witness                   `json:"witness,omitempty"`
	Model     map[string]json.RawMessage `json:"model,omitzero"`
	Neural    Networks                   `json:"neural,omitempty"` // of the script that Model is for
	Warnings  []string                   `json:"warnings,omitempty"`
	Version   int                        `json:"version"`
}

// An infinite bound is null.
type objectiveJSON struct {
	Value *float64 `json:"value"`
	Bound *float64 `json:"bound"`
}

type invariantJSON struct {
	Claim      string   `json:"claim"`
	Conditions []string `json:"conditions,omitempty"`
}

type depthJSON struct {
	Depth   int    `json:"depth"`
	Verdict string `json:"verdict"`
}

// NewAnswer returns what the answers for models and scripts share.
func NewAnswer(
	verdict solver.Verdict, reason error, objective *solver.Objective, precision float64, since time.Time,
) Answer {
	seconds := time.Since(since).Round(time.Microsecond).Seconds()
	a := Answer{Verdict: verdict.String(), Precision: precision, Seconds: seconds, Version: AnswerVersion}
	if reason != nil {
		a.Reason = reason.Error()
	}
	if objective != nil {
		a.Objective = &objectiveJSON{finite(objective.Value), finite(objective.Bound)}
	}
	return a
}

// Line writes one of this package's JSON objects on a line of its own.
func Line[T Answer | Simulation | Map | Cell | Check](w io.Writer, object T) error {
	return json.NewEncoder(w).Encode(object)
}

// JSON prints one object, at the end.
type JSON struct {
	Out, Log io.Writer
	Question bmc.Options
	Began    time.Time
}

// Begin implements [Report].
func (JSON) Begin() {}

// Depth implements [Report].
func (JSON) Depth(bmc.Depth) {}

// End implements [Report].
func (r JSON) End(result bmc.Result, warnings []string) {
	a := NewAnswer(result.Verdict, result.Reason, result.Objective, precision(r.Question), r.Began)
	a.Forever = result.Forever
	a.Warnings = warnings
	if result.Verdict == solver.Unsat {
		a.Longest = finite(result.Longest)
	}
	if claim, conditions := result.Closure.Describe(); claim != "" {
		a.Invariant = &invariantJSON{claim, conditions}
	}
	for _, d := range result.Depths {
		a.Depths = append(a.Depths, depthJSON{d.Jumps, d.Verdict.String()})
		a.Depth = &d.Jumps
	}
	if result.Witness != nil {
		a.Witness = NewWitness(result.Witness)
		a.Miss = &result.Miss
		a.Depth = new(len(result.Witness.Steps) - 1)
	}
	a.Print(r.Out, r.Log)
}

// Print writes the answer on a line, or says in the log why it has no JSON.
func (a Answer) Print(out, log io.Writer) {
	text, err := json.Marshal(a)
	if err != nil {
		fmt.Fprintln(log, "dreach:", err)
		return
	}
	fmt.Fprintf(out, "%s\n", text)
}

func finite(x float64) *float64 {
	if math.IsInf(x, 0) || math.IsNaN(x) {
		return nil
	}
	return &x
}

// A Simulation is the JSON for some sample runs.
type Simulation struct {
	Runs     []sampleJSON `json:"runs"`
	Warnings []string     `json:"warnings,omitempty"`
	Version  int          `json:"version"`
}

type sampleJSON struct {
	Witness
	Ending string `json:"ending"`

	// These are left out for a model that has no goal.
	ReachesGoal *bool    `json:"reaches_goal,omitempty"`
	GoalTime    *float64 `json:"goal_time,omitempty"`
}

// NewSimulation returns the JSON for the samples.
func NewSimulation(samples []bmc.Sample, arrivals []observe.Arrival, warnings []string) Simulation {
	out := Simulation{Runs: []sampleJSON{}, Warnings: warnings, Version: AnswerVersion}
	for i, sample := range samples {
		run := sampleJSON{Witness: *NewWitness(&sample.Trace), Ending: sample.Ending}
		if arrivals != nil {
			run.ReachesGoal = &arrivals[i].Reached
		}
		if arrivals != nil && arrivals[i].Reached {
			run.GoalTime = &arrivals[i].Time
		}
		out.Runs = append(out.Runs, run)
	}
	return out
}
