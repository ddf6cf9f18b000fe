package cli

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"strings"

	urfave "github.com/urfave/cli/v2"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/format/convert"
)

// modelOptions change what is read from the file of a model. A flag that is added here
// or to [runOptions] must be added to [problem] too, so that evidence records it.
type modelOptions struct {
	defines []string
	goal    string
	vary    []string
	config  string

	// These follow from the command and its other flags.
	over         string // the axes of a map
	optionalGoal bool
	time         *big.Rat       // or nil
	expressions  []convert.Flag // that will be read in the model
	configText   string         // in place of a file
}

func (*modelOptions) flags() []urfave.Flag {
	return []urfave.Flag{
		repeatable("D", "set a constant or a macro, as `NAME=VALUE`"),
		repeatable("vary", "let a constant or an initial value be anywhere in a range, as `NAME=LO:HI`"),
		valued("goal", "replace the model's goals by `GOAL`, such as '@2 (x > 1)'"),
		valued("config", "read the question of a SpaceEx model from `FILE`, not from the .cfg of the same name"),
	}
}

func (o *modelOptions) read(c *urfave.Context) (err error) {
	o.defines = c.StringSlice("D")
	o.goal = c.String("goal")
	o.vary = c.StringSlice("vary")
	o.over = strings.Join(c.StringSlice("over"), ",")
	o.config = c.String("config")
	o.optionalGoal = c.Command.Name == "simulate" || c.Command.Name == "convert"
	for _, shown := range c.StringSlice("show") {
		o.expressions = append(o.expressions, convert.Flag{Name: "--show", Value: shown})
	}
	for _, name := range []string{"minimize", "maximize"} {
		if c.IsSet(name) {
			o.expressions = append(o.expressions, convert.Flag{Name: "--" + name, Value: c.String(name)})
		}
	}
	if c.IsSet("time") {
		o.time, err = parseTime(c.String("time"))
	}
	return err
}

// A loadedModel is a model with what it was made from.
type loadedModel struct {
	*drh.Model
	options    modelOptions
	conversion *convert.Conversion // nil for a .drh file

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
		return nil, cmp.Or(notAModel(file), err)
	}
	for _, warning := range model.Warnings {
		con.warn(warning)
	}
	return model, nil
}

// parse is the one place where a file of any format becomes a model.
func (o *modelOptions) parse(_ context.Context, file inputFile) (*loadedModel, error) {
	if convert.Claims(file.data) {
		return o.convert(file)
	}
	if o.config != "" {
		return nil, fmt.Errorf("--config is for a SpaceEx model, and %s is not one", file.path)
	}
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
		Defines: o.defines, Goal: o.goal, Vary: o.vary, OptionalTime: o.time != nil, OptionalGoal: o.optionalGoal,
	}
	for axis := range strings.SplitSeq(o.over, ",") {
		name, _, _ := strings.Cut(axis, "=")
		options.Open = append(options.Open, name)
	}
	return options
}
