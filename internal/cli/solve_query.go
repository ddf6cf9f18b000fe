package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/dreach-go/dreach/internal/format/smtlib"
	"github.com/dreach-go/dreach/internal/memory"
	"github.com/dreach-go/dreach/smt"
)

const unsupported = "unsupported"

func quoted(text string) string { return `"` + strings.ReplaceAll(text, `"`, `""`) + `"` }

func errorReply(message string) string { return "(error " + quoted(message) + ")" }

// reply answers a command of a script. With --json, only checks are answered.
func (s *script) reply(text string) {
	if !s.json {
		fmt.Fprintln(s.out, text)
	}
}

// alwaysOn are the options that ask for what can be had in any case.
var alwaysOn = []string{
	":produce-assertions", ":interactive-mode", ":produce-assignments", ":produce-unsat-assumptions",
	":produce-unsat-cores",
}

func (s *script) setOption(key, value string) error {
	switch key {
	case ":precision":
		delta, err := parsePrecision(value)
		if err != nil {
			return err
		}
		if s.search.solver.Precision == 0 {
			s.solver.SetPrecision(delta)
		}
	case ":produce-models":
		s.showModel = value == "true"
	case ":smtlib2-compliant":
		s.standard = value == "true"
	case ":print-success":
		s.printSuccess = value == "true"
	case ":diagnostic-output-channel": // drivers insist on it, but cannot parse diagnostics among the answers
	default:
		if s.conforms() && !slices.Contains(alwaysOn, key) {
			s.reply(unsupported)
			return nil
		}
	}
	if s.printSuccess {
		s.reply("success")
	}
	return nil
}

func (s *script) option(key string) string {
	switch key {
	case ":precision":
		return strconv.FormatFloat(s.solver.Precision(), 'g', -1, 64)
	case ":produce-models":
		return strconv.FormatBool(s.showModel)
	case ":smtlib2-compliant":
		return strconv.FormatBool(s.standard)
	case ":print-success":
		return strconv.FormatBool(s.printSuccess)
	}
	if s.conforms() && slices.Contains(alwaysOn, key) {
		return "true"
	}
	return unsupported
}

func (s *script) query(ctx context.Context, c smtlib.Command) {
	switch c.Kind {
	case smtlib.Echo:
		s.reply(quoted(c.Value))
	case smtlib.GetOption:
		s.reply(s.option(c.Key))
	case smtlib.GetInfo:
		s.reply(s.info(c.Key))
	case smtlib.GetAssertions:
		s.printAssertions()
	case smtlib.GetUnsatCore:
		s.reply(s.core(ctx, s.assertions, func(a assertion) string {
			if a.name == "" {
				return ""
			}
			return smtlib.Symbol(a.name)
		}))
	case smtlib.GetUnsatAssumptions:
		s.reply(s.core(ctx, s.assumptions, func(a assertion) string { return a.text }))
	case smtlib.GetModel, smtlib.GetValue, smtlib.GetAssignment:
		s.queryModel(c)
	default:
		s.reply(unsupported)
	}
}

func (s *script) info(key string) string {
	var value string
	switch key {
	case ":name":
		value = quoted("dreach")
	case ":version":
		value = quoted(version())
	case ":authors":
		value = quoted("The dreach project")
	case ":error-behavior":
		value = "immediate-exit"
	case ":assertion-stack-levels":
		value = strconv.Itoa(len(s.pushed))
	case ":reason-unknown":
		if s.reason == nil {
			return errorReply("the last check did not give unknown")
		}
		value = quoted(s.reason.Error())
		if _, full := errors.AsType[memory.Exhausted](s.reason); full {
			value = "memout"
		}
	default:
		return unsupported
	}
	return "(" + key + " " + value + ")"
}

func (s *script) printAssertions() {
	s.reply("(")
	for _, a := range s.assertions {
		if a.text != "" {
			s.reply("  " + a.text)
		}
	}
	s.reply(")")
}

func (s *script) queryModel(c smtlib.Command) {
	switch {
	case s.model == nil:
		s.reply(errorReply("model is not available"))
		return
	case c.Kind != smtlib.GetModel:
		s.reply("(")
		for i, t := range c.Terms {
			s.reply(fmt.Sprintf("\t(%s %s)", c.Texts[i], s.exactValue(t)))
		}
	default:
		opening, value := "(model", s.value
		if s.conforms() {
			opening, value = "(", s.standardValue
		}
		s.reply(opening)
		for _, v := range s.reader.Declared() {
			s.reply(fmt.Sprintf("  (define-fun %s () %v %s)", smtlib.Symbol(v.Name()), v.Sort(), value(v)))
		}
	}
	s.reply(")")
}

// standardValue writes the value of a variable with no exponent and no sign, which the standard lacks.
func (s *script) standardValue(v *smt.Term) string {
	if v.Sort() == smt.Bool {
		return s.value(v)
	}
	x := s.model.Real(v)
	text := strconv.FormatFloat(math.Abs(x), 'f', -1, 64)
	if v.Sort() == smt.Real && !strings.Contains(text, ".") {
		text += ".0"
	}
	if x < 0 {
		return "(- " + text + ")"
	}
	return text
}

func (s *script) exactValue(t *smt.Term) string {
	x := s.model.Real(t)
	if math.IsInf(x, 0) || math.IsNaN(x) {
		return "undefined"
	}
	if t.Sort() == smt.Bool {
		return s.value(t)
	}
	size := new(big.Rat).SetFloat64(math.Abs(x))
	text := size.Num().String()
	if x < 0 {
		text = "(- " + text + ")"
	}
	if size.IsInt() {
		return text
	}
	return fmt.Sprintf("(/ %s %v)", text, size.Denom())
}

// core lists some of the assertions that have a name, which are unsat together with all others.
func (s *script) core(ctx context.Context, among []assertion, name func(assertion) string) string {
	if !s.refuted {
		return errorReply("unsat core is not available")
	}
	ctx, cancel := s.timed(ctx)
	defer cancel()
	var candidates []*smt.Term
	names := map[*smt.Term]string{}
	for _, a := range among {
		if name(a) != "" {
			candidates = append(candidates, a.formula)
			names[a.formula] = name(a)
		}
	}
	var core []string
	for _, f := range s.solver.Core(ctx, candidates) {
		core = append(core, names[f])
	}
	return "(" + strings.Join(core, " ") + ")"
}
