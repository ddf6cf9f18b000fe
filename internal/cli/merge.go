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
	con.enter("while reading the shares")
	shares, err := readShares(paths)
	if err != nil {
		return err
	}
	first := shares[0]
	prepareUnknownMap(con, first.Precision)
	options := first.modelOptions()
	options.over = first.Over
	options.configText = first.ConfigText
	model, err := options.parse(ctx, inputFile{path: first.Name, data: []byte(first.Model)})
	if err != nil {
		return err
	}
	sweep, widenings, err := first.sweep(model.Model)
	if err != nil {
		return err
	}
	cmd.pictures.drawByDefault(con)
	model.inputs = append(model.inputs, named(paths...)...)
	page, err := cmd.pictures.newPage(model, sweep.Options)
	if err != nil {
		return err
	}
	cells, err := recall(ctx, sweep, shares)
	if err != nil {
		return err
	}
	presentMap(ctx, con, page, first.Name, sweep, cells, widenings)
	return cmd.pictures.draw(con, page)
}

// readShares returns an error unless the files hold all the shares of one map.
func readShares(paths []string) (shares []*savedSweep, err error) {
	present := map[int]bool{}
	for _, path := range paths {
		share, err := readSweep(path)
		if err != nil {
			return nil, err
		}
		shares = append(shares, share)
		if !shares[0].sameMap(share.sweepHeader) || shares[0].Shards != share.Shards {
			return nil, fmt.Errorf("%s and %s come from different models or settings", paths[0], path)
		}
		present[share.Shard] = true
	}
	var missing []string
	for shard := 1; shard <= shares[0].Shards; shard++ {
		if !present[shard] {
			missing = append(missing, fmt.Sprint(shard, "/", shares[0].Shards))
		}
	}
	if missing != nil {
		return nil, fmt.Errorf("these shares are missing: %s", strings.Join(missing, ", "))
	}
	return shares, nil
}

// recall makes the map from the saved answers alone.
func recall(ctx context.Context, sweep *explore.Sweep, shares []*savedSweep) ([]explore.Cell, error) {
	paths := map[int]string{}
	for _, share := range shares {
		if err := share.teach(sweep); err != nil {
			return nil, err
		}
		paths[share.Shard] = share.path
	}
	sweep.Recalled = true
	cells, err := sweep.Run(ctx, 1)
	if unfinished, ok := errors.AsType[explore.Unfinished](err); ok {
		shard := unfinished.Tile%shares[0].Shards + 1
		return nil, fmt.Errorf("%s is not finished; run its explore command again", paths[shard])
	}
	return cells, err
}
