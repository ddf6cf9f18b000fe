package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	urfave "github.com/urfave/cli/v2"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/internal/report"
	"github.com/dreach-go/dreach/solver"
	"github.com/dreach-go/dreach/viz"
)

// A reachCommand decides whether a model can reach its goal.
type reachCommand struct {
	questionOptions
	objective  objectiveOptions
	verdict    verdictOptions
	pictures   pictureOptions
	everyDigit bool // of the witness is printed
}

func (cmd *reachCommand) options() []optionGroup {
	return append(cmd.groups(), &cmd.objective, formOptions{}, &cmd.verdict, &cmd.pictures)
}

// objectiveOptions ask for the best run, not for any. At most one is given.
type objectiveOptions struct{ minimize, maximize string }

func (*objectiveOptions) flags() []urfave.Flag {
	return []urfave.Flag{
		valued("minimize", "find the least value of `EXPR` in a goal state"),
		valued("maximize", "find the greatest value of `EXPR` in a goal state"),
	}
}

func (o *objectiveOptions) read(c *urfave.Context) error {
	o.minimize = c.String("minimize")
	o.maximize = c.String("maximize")
	if o.minimize != "" && o.maximize != "" {
		return errors.New("give either --minimize or --maximize, not both")
	}
	return nil
}

func (o *objectiveOptions) expression() string { return o.minimize + o.maximize }

// conflict returns an error for flags of different groups that exclude each other.
func (cmd *reachCommand) conflict() error {
	optimizes := cmd.objective.expression() != ""
	switch {
	case cmd.runs.isEndless() && optimizes:
		return errNeedsDepth
	case cmd.verdict.proof != "" && optimizes:
		return errors.New("--proof has no rule for a bound on an objective; state the bound as a goal")
	}
	return nil
}

func (cmd *reachCommand) run(ctx context.Context, con *console, args []string) error {
	if err := cmd.conflict(); err != nil {
		return err
	}
	cmd.prepareAnswer(con, nil, bmc.Result{})
	model, err := cmd.load(ctx, con, args)
	if err != nil {
		return err
	}
	page, err := cmd.pictures.newPage(model, cmd.question(), cmd.verdict.proof)
	if err != nil {
		return err
	}
	answer := cmd.newReport(con, con.out, model, cmd.question())
	result, err := cmd.decide(ctx, con, model, answer)
	if err != nil {
		return err
	}
	if original, is := answer.(report.DReach); is {
		result = leaveResultFiles(ctx, con, model, original, result)
	}
	cmd.prepareAnswer(con, model, result)
	con.enter("while looking for warnings")
	page.Warnings = caveats(ctx, model.Model, cmd.question(), result)
	con.answerWith(model.path(), page.Warnings, func(warnings []string) { answer.End(result, warnings) })

	if result.Verdict == solver.Unsat && con.verbose && !con.quiet {
		con.enter("while explaining the verdict")
		for _, line := range bmc.Explain(ctx, model.Model, cmd.question()) {
			con.note(line)
		}
	}
	cmd.verdict.printStats(con, result.Stats)
	con.conclude(result.Verdict)
	page.Result = result
	return cmd.draw(ctx, con, page)
}

// decide reports each depth as it is decided.
func (cmd *reachCommand) decide(
	ctx context.Context, con *console, model *loadedModel, answer report.Report,
) (bmc.Result, error) {
	question := cmd.question()
	var soFar bmc.Result
	begin := func(depth int) {
		cmd.prepareAnswer(con, model, soFar)
		con.enter(fmt.Sprint("at depth ", depth))
	}
	answer.Begin()
	begin(question.MinDepth)
	status := con.showProgress(fmt.Sprint("depth ", question.MinDepth))
	defer status.stop()
	question.Progress = func(d bmc.Depth) {
		status.update(fmt.Sprint("depth ", d.Jumps+1), func() { answer.Depth(d) })
		soFar.Depths = append(soFar.Depths, d)
		if d.Verdict == solver.Unsat {
			begin(d.Jumps + 1)
		}
	}
	return cmd.ask(ctx, model, question)
}

// prepareAnswer makes a result the one to print if the work is given up. The model is nil
// until it has been read.
func (cmd *reachCommand) prepareAnswer(con *console, model *loadedModel, result bmc.Result) {
	question := cmd.question()
	warnings := slices.Clip(con.warnings)
	con.ifGivenUp(func(out io.Writer, reason error) {
		if result.Verdict == solver.Unknown && result.Reason == nil {
			result.Reason = reason
		}
		cmd.newReport(con, out, model, question).End(result, warnings)
	})
}

func (cmd *reachCommand) newReport(
	con *console, out io.Writer, model *loadedModel, question bmc.Options,
) report.Report {
	switch {
	case con.json:
		return report.JSON{Out: out, Log: con.log, Question: question, Began: con.began}
	case con.legacy.program == "dReach":
		return newDReachReport(con, out, model, question)
	}
	return report.Text{
		Out: out, Question: question, Minimized: cmd.objective.minimize, Maximized: cmd.objective.maximize,
		Quiet: con.quiet, EveryDigit: cmd.everyDigit,
	}
}

func (cmd *reachCommand) draw(ctx context.Context, con *console, page *viz.Page) error {
	page.Minimized = cmd.objective.minimize
	page.Maximized = cmd.objective.maximize
	if cmd.pictures.visualize || cmd.pictures.plot != "" {
		illustrate(ctx, con, page)
	}
	if page.Result.Witness == nil && cmd.pictures.csv != "" {
		fmt.Fprintf(con.log, "warning: there is no run to write, so %s has only its heading\n", cmd.pictures.csv)
	}
	return cmd.pictures.draw(con, page)
}

func (cmd *reachCommand) ask(ctx context.Context, model *loadedModel, question bmc.Options) (bmc.Result, error) {
	switch {
	case cmd.verdict.proof != "":
		var result bmc.Result
		var err error
		failure := saveProof(cmd.verdict.proof, newProblem(model, question), func(w io.Writer) solver.Verdict {
			result, err = bmc.Prove(ctx, model.Model, question, w)
			return result.Verdict
		})
		return result, errors.Join(err, failure)
	case cmd.objective.expression() == "":
		return bmc.Check(ctx, model.Model, question)
	}
	objective, err := model.Expression(cmd.objective.expression())
	if err != nil {
		return bmc.Result{}, err
	}
	if cmd.objective.maximize != "" {
		return bmc.Maximize(ctx, model.Model, objective, question)
	}
	return bmc.Minimize(ctx, model.Model, objective, question)
}
