package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	urfave "github.com/urfave/cli/v2"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/internal/format/source"
)

// questionOptions are the groups that every command on a model takes.
type questionOptions struct {
	model  modelOptions
	runs   runOptions
	search searchOptions
}

func (o *questionOptions) groups() []optionGroup { return []optionGroup{&o.model, &o.runs, &o.search} }

// load reads the model. A limit on time in its file serves in place of --time.
func (o *questionOptions) load(ctx context.Context, con *console, args []string) (*loadedModel, error) {
	if o.runs.pathOverrides {
		con.warn(fmt.Sprintf("warning: -p sets the number of jumps to %d, in place of -k and -l", o.runs.bounds.MaxDepth))
	}
	model, err := o.model.load(ctx, con, args)
	if err != nil || model.TimeLimit == nil || o.runs.bounds.TimeLimit != nil {
		return model, err
	}
	o.runs.bounds.TimeLimit = model.TimeLimit
	if o.runs.depthFollowsTime {
		o.runs.bounds.AnyDepth = true
		o.runs.bounds.MaxDepth = bmc.MaxDepth
	}
	return model, nil
}

// question is what the flags ask of the model, in the terms of bmc.
func (o *questionOptions) question() bmc.Options {
	question := o.runs.bounds
	question.Solver = o.search.solver
	return question
}

// runOptions say which runs of a model count.
type runOptions struct {
	bounds      bmc.Options // without the solver's options
	rangesGiven bool
	depthsGiven bool

	depthFollowsTime bool // a limit on time lifts that on jumps
	pathOverrides    bool // the path has a number of jumps that -k or -l excludes
}

const defaultDepth = 3

var errNeedsDepth = errors.New("this needs a number of jumps, not inf; or give --time")

func (*runOptions) flags() []urfave.Flag {
	return []urfave.Flag{
		&urfave.StringFlag{
			Name: "ranges", Value: "ends", Usage: "declared ranges hold `WHEN`: at the ends of each flow, or always",
		},
		&urfave.StringFlag{Name: "k", Usage: "at most `N` jumps, or inf for any number", DefaultText: "3"},
		valued("u", "the same as -k `N`"),
		&urfave.StringFlag{Name: "l", Usage: "at least `N` jumps", DefaultText: "0"},
		valued("time", "only runs that last at most `T` in all; without -k, with any number of jumps"),
		valued("p", "follow only this `PATH` of modes, such as [1,2,1]"),
	}
}

func (o *runOptions) read(c *urfave.Context) error {
	o.rangesGiven = c.IsSet("ranges")
	switch ranges := c.String("ranges"); ranges {
	case "", "ends":
	case "always":
		o.bounds.RangesAlways = true
	default:
		return fmt.Errorf(`--ranges must be "ends" or "always", not %q`, ranges)
	}
	if c.IsSet("time") {
		limit, err := parseTime(c.String("time"))
		if err != nil {
			return err
		}
		o.bounds.TimeLimit = limit
	}
	if err := o.readDepths(c); err != nil {
		return err
	}
	if c.IsSet("p") {
		if err := o.readPath(c); err != nil {
			return err
		}
	}
	if o.bounds.AnyDepth && (o.bounds.Path != nil || c.Command.Name == "encode") {
		return errors.New("this needs a number of jumps, not inf")
	}
	if o.isEndless() && c.Command.Name != "dreach" && c.Command.Name != "check" {
		return errNeedsDepth
	}
	if o.bounds.MinDepth > o.bounds.MaxDepth {
		return fmt.Errorf("-l %d is more than -k %d", o.bounds.MinDepth, o.bounds.MaxDepth)
	}
	return nil
}

func (o *runOptions) readDepths(c *urfave.Context) (err error) {
	if c.IsSet("k") && c.IsSet("u") && c.String("k") != c.String("u") {
		return errors.New("-k and -u mean the same, but have different values")
	}
	o.depthsGiven = c.IsSet("k") || c.IsSet("u") || c.IsSet("l") || c.IsSet("p")
	if c.IsSet("l") {
		o.bounds.MinDepth, err = parseDepth("l", c.String("l"))
		if err != nil {
			return err
		}
	}
	most := "k"
	if !c.IsSet(most) {
		most = "u"
	}
	o.depthFollowsTime = !c.IsSet(most) && !c.IsSet("p") && c.Command.Name != "encode"
	switch {
	case c.String(most) == "inf", o.depthFollowsTime && o.bounds.TimeLimit != nil:
		o.bounds.AnyDepth = true
		o.bounds.MaxDepth = bmc.MaxDepth
	case !c.IsSet(most):
		o.bounds.MaxDepth = defaultDepth
	default:
		o.bounds.MaxDepth, err = parseDepth(most, c.String(most))
	}
	return err
}

// isEndless reports whether neither the jumps nor the time are bounded.
func (o *runOptions) isEndless() bool { return o.bounds.AnyDepth && o.bounds.TimeLimit == nil }

// parseTime reads a limit on time exactly, as a model's numbers are read.
func parseTime(text string) (*big.Rat, error) {
	limit, err := source.Number(text)
	if err != nil || limit.Sign() < 0 || limit.Cmp(new(big.Rat).SetFloat64(math.MaxFloat64)) > 0 {
		return nil, fmt.Errorf("--time must be a number that is not negative, in the model's unit of time, not %q", text)
	}
	return limit, nil
}

func parseDepth(flag, text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 || n > bmc.MaxDepth {
		return 0, fmt.Errorf("-%s must be a number of jumps from 0 to the limit of %d, not %q", flag, bmc.MaxDepth, text)
	}
	return n, nil
}

func (o *runOptions) readPath(c *urfave.Context) error {
	path := strings.FieldsFunc(c.String("p"), func(r rune) bool { return strings.ContainsRune("[], ", r) })
	if len(path) == 0 {
		return errors.New("-p needs a path of modes, such as [1,2,1]")
	}
	jumps := len(path) - 1
	o.pathOverrides = jumps < o.bounds.MinDepth || jumps > o.bounds.MaxDepth && (c.IsSet("k") || c.IsSet("u"))
	o.bounds.Path = path
	o.bounds.MinDepth = jumps
	o.bounds.MaxDepth = jumps
	return nil
}
