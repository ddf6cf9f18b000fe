package cli

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/internal/report"
	"github.com/dreach-go/dreach/models"
)

// An examplesCommand lists the bundled models, or writes some of them.
type examplesCommand struct{}

func (*examplesCommand) options() []optionGroup { return nil }

func (*examplesCommand) run(_ context.Context, con *console, args []string) error {
	if len(args) == 0 {
		var rows [][]string
		for _, example := range models.All() {
			rows = append(rows, []string{example.Name, example.Summary})
		}
		report.Table(con.out, rows)
		return nil
	}
	for _, name := range args {
		example, ok := models.Find(name)
		if !ok {
			var names []string
			for _, e := range models.All() {
				names = append(names, e.Name)
			}
			return fmt.Errorf("there is no example %q%s", name, source.Suggest(name, slices.Values(names)))
		}
		if old, err := os.ReadFile(example.File); err == nil && string(old) != example.Text {
			return fmt.Errorf("%s exists and differs from the example; move it away first", example.File)
		}
		if err := writeText(example.File, example.Text); err != nil {
			return err
		}
		fmt.Fprintf(con.out, "wrote %s\n", example.File)
	}
	return nil
}
