package cli

import (
	"context"
	"strings"

	urfave "github.com/urfave/cli/v2"

	"github.com/dreach-go/dreach/drh"
)

// modelOptions change what is read from the file of a model. A flag that is added here
// or to [runOptions] must be added to [problem] too, so that evidence records it.
type modelOptions struct {
	defines []string
	goal    string
	vary    []string

	// These follow from the command and its other flags.
	over                       string // the axes of a map
	optionalTime, optionalGoal bool
}

func (*modelOptions) flags() []urfave.Flag {
	return []urfave.Flag{
		repeatable("D", "set a constant or a macro, as `NAME=VALUE`"),
		repeatable("vary", "let a constant or an initial value be anywhere in a range, as `NAME=LO:HI`"),
		valued("goal", "replace the model's goals by `GOAL`, such as '@2 (x > 1)'"),
	}
}

func (o *modelOptions) read(c *urfave.Context) error {
	o.defines = c.StringSlice("D")
	o.goal = c.String("goal")
	o.vary = c.StringSlice("vary")
	o.over = strings.Join(c.StringSlice("over"), ",")
	o.optionalTime = c.IsSet("time")
	o.optionalGoal = c.Command.Name == "simulate"
	return nil
}

// A loadedModel is a model with what it was made from.
type loadedModel struct {
	*drh.Model
	options modelOptions

	// inputs lists every file that the model depends on, its own first. No output may
	// replace one of them, and evidence records a hash of each.
	inputs []inputFile
}

func (m *loadedModel) path() string { return m.inputs[0].path }

// load reads the model that a command's arguments name, and prints its warnings.
func (o *modelOptions) load(ctx context.Context, con *console, args []string) (*loadedModel, error) {
	path, err := onlyFile(args)
	if err != nil {
		return nil, err
	}
	con.enter("while reading " + path)
	file, err := readInput(path)
	if err != nil {
		return nil, err
	}
	model, err := o.parse(ctx, file)
	if err != nil {
		return nil, err
	}
	for _, warning := range model.Warnings {
		con.warn(warning)
	}
	return model, nil
}

// parse is the one place where a file of any format becomes a model.
func (o *modelOptions) parse(_ context.Context, file inputFile) (*loadedModel, error) {
	model, err := drh.Parse(file.path, file.data, o.reading())
	if err != nil {
		return nil, err
	}
	inputs := []inputFile{file}
	for _, network := range model.Neurals {
		inputs = append(inputs, inputFile{path: network.Path, data: network.ONNX(), binary: true})
	}
	return &loadedModel{Model: model, options: *o, inputs: inputs}, nil
}

func (o *modelOptions) reading() drh.Options {
	options := drh.Options{
		Defines: o.defines, Goal: o.goal, Vary: o.vary, OptionalTime: o.optionalTime, OptionalGoal: o.optionalGoal,
	}
	for axis := range strings.SplitSeq(o.over, ",") {
		name, _, _ := strings.Cut(axis, "=")
		options.Open = append(options.Open, name)
	}
	return options
}
