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
		if err := writeExample(con, example); err != nil {
			return err
		}
	}
	return nil
}

// writeExample writes all files of an example, or none if one would replace a user's.
func writeExample(con *console, example models.Example) error {
	files := []inputFile{{path: example.File, data: []byte(example.Text)}}
	if path, network := example.Network(); network != nil {
		files = append(files, inputFile{path: path, data: network})
	}
	for _, file := range files {
		if old, err := os.ReadFile(file.path); err == nil && !slices.Equal(old, file.data) {
			return fmt.Errorf("%s exists and differs from the example; move it away first", file.path)
		}
	}
	for _, file := range files {
		if err := writeText(file.path, string(file.data)); err != nil {
			return err
		}
		fmt.Fprintf(con.out, "wrote %s\n", file.path)
	}
	return nil
}
