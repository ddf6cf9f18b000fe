package cli

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"time"

	urfave "github.com/urfave/cli/v2"

	"github.com/dreach-go/dreach/internal/report"
	"github.com/dreach-go/dreach/solver"
)

// An optionGroup is a set of flags that belong together, and their checked values.
type optionGroup interface {
	flags() []urfave.Flag
	read(*urfave.Context) error
}

// toggle declares a flag that takes no value. One with no usage is left out of the help.
func toggle(name, usage string) urfave.Flag {
	return &urfave.BoolFlag{Name: name, Usage: usage, DisableDefaultText: true, Hidden: usage == ""}
}

// valued declares a flag that takes a value, which the usage names in back quotes.
func valued(name, usage string) urfave.Flag { return &urfave.StringFlag{Name: name, Usage: usage} }

// repeatable declares a flag that takes a value each time that it is given.
func repeatable(name, usage string) urfave.Flag {
	return repeatableFlag{&urfave.StringSliceFlag{Name: name, Usage: usage}}
}

type repeatableFlag struct{ *urfave.StringSliceFlag }

// String gives the line of the help, where urfave/cli would name the flag twice.
func (f repeatableFlag) String() string { return valued(f.Name, f.Usage+" (repeatable)").String() }

// flagNames lists the names of the flags of some groups.
func flagNames(groups ...optionGroup) (names []string) {
	for _, group := range groups {
		names = append(names, namesOf(group.flags())...)
	}
	return names
}

// searchOptions say how finely, how long and with how many threads to search.
type searchOptions struct {
	solver  solver.Options // with a precision of 0 unless the flag is given
	timeout time.Duration  // 0 for none
}

const (
	mostJobs       = 1024 // more threads than this only cost memory
	longestSeconds = 1e9  // thirty years, which a time.Duration can hold
)

func (*searchOptions) flags() []urfave.Flag {
	return []urfave.Flag{
		&urfave.StringFlag{Name: "precision", Usage: "accept a witness that misses by at most `D`", DefaultText: "0.001"},
		valued("timeout", "give up after `T`: 30s, 5m, or a number of seconds"),
		&urfave.UintFlag{Name: "jobs", Aliases: []string{"j"}, Usage: "use `N` threads", DefaultText: "all cores"},
		&urfave.Uint64Flag{Name: "random-seed", Usage: "vary the search for witnesses by `N`"},
		&urfave.StringFlag{Name: "cpuprofile", Hidden: true},
	}
}

func (o *searchOptions) read(c *urfave.Context) (err error) {
	o.solver.Jobs = int(min(c.Uint("jobs"), mostJobs))
	o.solver.Seed = c.Uint64("random-seed")
	if c.IsSet("precision") {
		o.solver.Precision, err = parsePrecision(c.String("precision"))
	}
	if err == nil && c.IsSet("timeout") {
		o.timeout, err = parseTimeout(c.String("timeout"))
	}
	return err
}

// precision is δ: that of the flag, or the default.
func (o *searchOptions) precision() float64 { return solver.New(o.solver).Precision() }

// limit applies --timeout to the time since the given moment.
func (o *searchOptions) limit(ctx context.Context, since time.Time) (context.Context, context.CancelFunc) {
	if o.timeout == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithDeadlineCause(ctx, since.Add(o.timeout), fmt.Errorf("time ran out after %v", o.timeout))
}

func parsePrecision(text string) (float64, error) {
	delta, err := strconv.ParseFloat(text, 64)
	if err != nil || !(delta > 0) || math.IsInf(delta, 0) {
		return 0, fmt.Errorf("the precision must be a positive number, not %q", text)
	}
	return delta, nil
}

func parseTimeout(text string) (time.Duration, error) {
	if seconds, err := strconv.ParseFloat(text, 64); err == nil && seconds > 0 {
		return max(time.Duration(min(seconds, longestSeconds)*float64(time.Second)), 1), nil
	}
	timeout, err := time.ParseDuration(text)
	if err != nil || timeout <= 0 {
		return 0, fmt.Errorf("--timeout must be a positive time such as 30s, 5m or 10, not %q", text)
	}
	return timeout, nil
}

// formOptions choose the form of the answer. The console holds their values.
type formOptions struct{}

func (formOptions) flags() []urfave.Flag {
	return []urfave.Flag{
		toggle("json", "print one JSON object per answer, and nothing else"),
		toggle("quiet", "print only the verdict, and what limits its meaning"),
		toggle("suppress-warning", ""),
	}
}

func (formOptions) read(*urfave.Context) error { return nil }

// verdictOptions ask for more than the verdict. The console holds --verbose and -z.
type verdictOptions struct {
	proof string // the file for it
	stats bool
}

func (*verdictOptions) flags() []urfave.Flag {
	return []urfave.Flag{
		valued("proof", "save the evidence for unsat in `FILE`"),
		toggle("stats", "say where the time went"),
		toggle("verbose", "say more, such as what stops the runs after unsat"),
		toggle("z", "exit with 51 for delta-sat and 52 for unsat, as dReach does"),
	}
}

func (o *verdictOptions) read(c *urfave.Context) error {
	o.proof = c.String("proof")
	o.stats = c.Bool("stats")
	return nil
}

func (o *verdictOptions) printStats(con *console, stats solver.Stats) {
	if o.stats {
		report.Stats(con.log, stats, time.Since(con.began))
	}
}
