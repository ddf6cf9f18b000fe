package cli

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	urfave "github.com/urfave/cli/v2"

	"github.com/dreach-go/dreach/bmc"
)

// questionOptions are the groups that every command on a model takes.
type questionOptions struct {
	model  modelOptions
	runs   runOptions
	search searchOptions
}

func (o *questionOptions) groups() []optionGroup { return []optionGroup{&o.model, &o.runs, &o.search} }

// question is what the flags ask of the model, in the terms of bmc.
func (o *questionOptions) question() bmc.Options {
	question := o.runs.bounds
	question.Solver = o.search.solver
	return question
}

// runOptions say which runs of a model count.
type runOptions struct {
	bounds      bmc.Options // without the solver's options
	forever     bool        // -k inf
	depthsGiven bool
}

const defaultDepth = 3

var errNeedsDepth = errors.New("this needs a number of jumps, not inf")

func (*runOptions) flags() []urfave.Flag {
	return []urfave.Flag{
		&urfave.StringFlag{
			Name: "ranges", Value: "ends", Usage: "declared ranges hold `WHEN`: at the ends of each flow, or always",
		},
		&urfave.StringFlag{Name: "k", Usage: "at most `N` jumps, or inf for any number", DefaultText: "3"},
		valued("u", "the same as -k `N`"),
		&urfave.StringFlag{Name: "l", Usage: "at least `N` jumps", DefaultText: "0"},
		valued("p", "follow only this `PATH` of modes, such as [1,2,1]"),
	}
}

func (o *runOptions) read(c *urfave.Context) error {
	switch ranges := c.String("ranges"); ranges {
	case "", "ends":
	case "always":
		o.bounds.RangesAlways = true
	default:
		return fmt.Errorf(`--ranges must be "ends" or "always", not %q`, ranges)
	}
	if err := o.readDepths(c); err != nil {
		return err
	}
	if c.IsSet("p") {
		if err := o.readPath(c.String("p")); err != nil {
			return err
		}
	}
	if o.forever && (o.bounds.Path != nil || c.Command.Name != "dreach" && c.Command.Name != "check") {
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
	switch {
	case !c.IsSet(most):
		o.bounds.MaxDepth = defaultDepth
	case c.String(most) == "inf":
		o.forever = true
		o.bounds.MaxDepth = bmc.MaxDepth
	default:
		o.bounds.MaxDepth, err = parseDepth(most, c.String(most))
	}
	return err
}

func parseDepth(flag, text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 || n > bmc.MaxDepth {
		return 0, fmt.Errorf("-%s must be a number of jumps from 0 to the limit of %d, not %q", flag, bmc.MaxDepth, text)
	}
	return n, nil
}

func (o *runOptions) readPath(text string) error {
	path := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune("[], ", r) })
	if len(path) == 0 {
		return errors.New("-p needs a path of modes, such as [1,2,1]")
	}
	o.bounds.Path = path
	o.bounds.MinDepth = len(path) - 1
	o.bounds.MaxDepth = len(path) - 1
	return nil
}
