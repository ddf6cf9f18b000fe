package cli

import (
	"context"

	"github.com/dreach-go/dreach/bmc"
)

// An encodeCommand prints the formula for one depth of a model.
type encodeCommand struct{ questionOptions }

func (cmd *encodeCommand) options() []optionGroup { return cmd.groups() }

func (cmd *encodeCommand) run(ctx context.Context, con *console, args []string) error {
	model, err := cmd.load(ctx, con, args)
	if err != nil {
		return err
	}
	con.enter("before the formula was complete")
	return bmc.Encode(con.out, model.Model, cmd.question())
}
