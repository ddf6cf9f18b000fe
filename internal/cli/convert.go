package cli

import (
	"context"
	"fmt"
	"io"

	urfave "github.com/urfave/cli/v2"
)

// A convertCommand prints an SBML or SpaceEx model, with its question, as .drh.
type convertCommand struct{ model modelOptions }

func (cmd *convertCommand) options() []optionGroup {
	return []optionGroup{&cmd.model, horizonOptions{}}
}

// horizonOptions are the one flag of [runOptions] that a .drh file can hold. [modelOptions] reads it.
type horizonOptions struct{}

func (horizonOptions) flags() []urfave.Flag {
	return []urfave.Flag{valued("time", "only runs that last at most `T` in all")}
}

func (horizonOptions) read(*urfave.Context) error { return nil }

func (cmd *convertCommand) run(ctx context.Context, con *console, args []string) error {
	model, err := cmd.model.load(ctx, con, args)
	if err != nil {
		return err
	}
	if model.conversion == nil {
		return fmt.Errorf("convert reads SBML and SpaceEx, and %s is .drh already", model.path())
	}
	_, err = io.WriteString(con.out, model.conversion.Text)
	return err
}
