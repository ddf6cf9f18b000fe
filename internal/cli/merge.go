package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/dreach-go/dreach/internal/explore"
)

// A mergeCommand joins the saved shares of a sweep into one map.
type mergeCommand struct{ pictures pictureOptions }

func (cmd *mergeCommand) options() []optionGroup { return []optionGroup{formOptions{}, &cmd.pictures} }

func (cmd *mergeCommand) run(ctx context.Context, con *console, paths []string) error {
	if len(paths) == 0 {
		return errors.New("merge needs the files that explore --save wrote")
	}
	var first sweepHeader
	var model *loadedModel
	var sweep *explore.Sweep
	files := map[int]string{}
	for _, path := range paths {
		header, cells, _, err := readJournal(path)
		if err != nil {
			return err
		}
		if sweep == nil {
			first = header
			options := header.modelOptions()
			options.over = header.Over
			model, err = options.parse(ctx, inputFile{path: header.Name, data: []byte(header.Model)})
			if err == nil {
				sweep, err = header.sweep(model.Model)
			}
			if err != nil {
				return err
			}
		}
		if !first.sameMap(header) || first.Shards != header.Shards {
			return fmt.Errorf("%s and %s come from different models or settings", paths[0], path)
		}
		if err := learn(sweep, cells); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		files[header.Shard] = path
	}
	var missing []string
	for shard := 1; shard <= first.Shards; shard++ {
		if files[shard] == "" {
			missing = append(missing, fmt.Sprint(shard, "/", first.Shards))
		}
	}
	if missing != nil {
		return fmt.Errorf("these shares are missing: %s", strings.Join(missing, ", "))
	}
	sweep.Recalled = true
	cells, err := sweep.Run(ctx, 1)
	if unfinished, ok := errors.AsType[explore.Unfinished](err); ok {
		return fmt.Errorf("%s is not finished; run its explore command again", files[unfinished.Tile%first.Shards+1])
	}
	if err != nil {
		return err
	}
	cmd.pictures.drawByDefault(con)
	model.Model = sweep.Model
	page, err := cmd.pictures.newPage(model, sweep.Options)
	if err != nil {
		return err
	}
	page.Map = &explore.Map{Axes: sweep.Axes, Cells: cells}
	return presentMap(con, &cmd.pictures, page)
}
