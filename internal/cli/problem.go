package cli

import (
	"crypto/sha256"
	"fmt"
	"math/big"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/internal/prose"
)

// A problem names a question in a saved proof or sweep, so that evidence for one is not
// taken for another's. A new field must be omitted when it is not used, for old files' sake.
type problem struct {
	SHA256       string     `json:"sha256"`           // of the text, as UTF-8 with plain line ends
	Others       []string   `json:"others,omitempty"` // the hashes of the other files that a model depends on
	Check        int        `json:"check,omitempty"`  // which check-sat of a script, from 1
	Least        int        `json:"least"`
	Most         int        `json:"most"`
	Defines      []string   `json:"defines,omitempty"`
	Goal         string     `json:"goal,omitempty"`
	RangesAlways bool       `json:"ranges_always,omitempty"`
	Path         []string   `json:"path,omitempty"`
	AnyDepth     bool       `json:"any_depth,omitempty"`
	Time         *timeLimit `json:"time,omitempty"`
	Vary         []string   `json:"vary,omitempty"`
	Config       string     `json:"config,omitempty"` // the name of the file that --config gave, without its folder
}

// A timeLimit is stored as a decimal with all its digits.
type timeLimit big.Rat

func (t *timeLimit) MarshalText() ([]byte, error) { return []byte(prose.Exact((*big.Rat)(t))), nil }

func (t *timeLimit) UnmarshalText(text []byte) error {
	limit, err := parseTime(string(text))
	if err == nil {
		(*big.Rat)(t).Set(limit)
	}
	return err
}

// newProblem records a question. [problem.modelOptions] and [problem.question] give it back.
func newProblem(model *loadedModel, question bmc.Options) problem {
	p := problem{
		SHA256:       digest(model.inputs[0].data),
		Least:        question.MinDepth,
		Most:         question.MaxDepth,
		Defines:      model.options.defines,
		Goal:         model.options.goal,
		RangesAlways: question.RangesAlways,
		Path:         question.Path,
		AnyDepth:     question.AnyDepth,
		Time:         (*timeLimit)(question.TimeLimit),
		Vary:         model.options.vary,
	}
	if model.options.config != "" {
		p.Config = filepath.Base(model.options.config)
	}
	for _, other := range model.inputs[1:] {
		p.Others = append(p.Others, other.digest())
	}
	return p
}

func (p problem) modelOptions() *modelOptions {
	return &modelOptions{defines: p.Defines, goal: p.Goal, vary: p.Vary, time: (*big.Rat)(p.Time)}
}

func (p problem) question() bmc.Options {
	return bmc.Options{
		MinDepth: p.Least, MaxDepth: p.Most, AnyDepth: p.AnyDepth, TimeLimit: (*big.Rat)(p.Time),
		RangesAlways: p.RangesAlways, Path: p.Path,
	}
}

// covers returns an error unless a proof of p answers what the flags ask. A flag that is
// not given asks nothing.
func (p problem) covers(asked *questionOptions) error {
	model, runs := asked.model, asked.runs
	otherDepths := runs.depthsGiven && (runs.bounds.MinDepth < p.Least || runs.bounds.MaxDepth > p.Most)
	otherDepths = otherDepths || runs.bounds.AnyDepth && !p.AnyDepth
	limit := runs.bounds.TimeLimit
	otherTime := p.Time != nil && (runs.isEndless() || limit != nil && limit.Cmp((*big.Rat)(p.Time)) > 0)
	otherPath := p.Path != nil && runs.depthsGiven && !slices.Equal(runs.bounds.Path, p.Path)
	for _, difference := range []struct {
		found bool
		in    string
	}{
		{otherPath, "the path"},
		{otherDepths, "the number of jumps"},
		{otherTime, "--time"},
		{model.goal != "" && model.goal != p.Goal, "--goal"},
		{model.defines != nil && !slices.Equal(model.defines, p.Defines), "-D"},
		{model.vary != nil && !slices.Equal(model.vary, p.Vary), "--vary"},
		{runs.rangesGiven && p.RangesAlways && !runs.bounds.RangesAlways, "--ranges"},
	} {
		if difference.found {
			return fmt.Errorf("it does not answer the question that the flags ask, but one that differs in %s", difference.in)
		}
	}
	return nil
}

// conditions lists the flags that change what a proof says.
func (p problem) conditions() (text string) {
	for _, define := range p.Defines {
		text += fmt.Sprintf(" -D %q", define)
	}
	for _, varied := range p.Vary {
		text += fmt.Sprintf(" --vary %q", varied)
	}
	if p.Config != "" {
		text += fmt.Sprintf(" --config %q", p.Config)
	}
	if p.Goal != "" {
		text += fmt.Sprintf(" --goal %q", p.Goal)
	}
	if p.RangesAlways {
		text += " --ranges always"
	}
	if p.Path != nil {
		text += " -p [" + strings.Join(p.Path, ",") + "]"
	}
	if text != "" {
		text = ", given" + text
	}
	return text
}

// digest hashes a text in a way that an editor's choice of encoding and line ends does not change.
func digest(text []byte) string {
	if file, err := source.Decode("", text); err == nil {
		text = []byte(file.Text)
	}
	return fmt.Sprintf("%x", sha256.Sum256(text))
}

func (f inputFile) digest() string {
	if f.binary {
		return fmt.Sprintf("%x", sha256.Sum256(f.data))
	}
	return digest(f.data)
}
