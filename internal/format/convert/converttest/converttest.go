// Package converttest writes small SBML files for tests, and asks questions of converted models.
package converttest

import (
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/internal/format/convert"
	"github.com/dreach-go/dreach/solver"
)

var formula = regexp.MustCompile(`(?s)\{(.*?)\}`)

// SBML returns a file of Level 3 with that body. In the body, {(plus x 1)} stands for MathML.
func SBML(body string) []byte {
	body = formula.ReplaceAllStringFunc(body, func(braced string) string {
		return `<math xmlns="http://www.w3.org/1998/Math/MathML">` + mathML(braced[1:len(braced)-1]) + "</math>"
	})
	return []byte(`<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model>` +
		"\n" + body + "\n</model></sbml>")
}

func mathML(prefixed string) string {
	var text strings.Builder
	var open []string
	words := strings.Fields(strings.NewReplacer("(", " ( ", ")", " ) ").Replace(prefixed))
	for i := 0; i < len(words); i++ {
		switch word := words[i]; word {
		case "(":
			i++
			element, operator := application(words[i])
			open = append(open, element)
			text.WriteString("<" + element + ">" + operator)
		case ")":
			text.WriteString("</" + open[len(open)-1] + ">")
			open = open[:len(open)-1]
		default:
			text.WriteString(leaf(word))
		}
	}
	return text.String()
}

// application returns the element for a list with that head, and its first child. @f calls the function f.
func application(head string) (element, operator string) {
	switch head {
	case "piecewise", "piece", "otherwise", "lambda", "bvar", "degree", "logbase":
		return head, ""
	case "delay":
		return "apply", leaf(head)
	}
	if name, isCall := strings.CutPrefix(head, "@"); isCall {
		return "apply", leaf(name)
	}
	return "apply", "<" + head + "/>"
}

func leaf(word string) string {
	if word == "time" || word == "delay" {
		return fmt.Sprintf(`<csymbol definitionURL="http://www.sbml.org/sbml/symbols/%s">%[1]s</csymbol>`, word)
	}
	if _, err := strconv.ParseFloat(word, 64); err == nil {
		return "<cn>" + word + "</cn>"
	}
	return "<ci>" + word + "</ci>"
}

// Parameters lists parameters that may change, each given as NAME=VALUE.
func Parameters(settings ...string) string {
	text := "<listOfParameters>"
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		text += fmt.Sprintf(`<parameter id=%q value=%q constant="false"/>`, name, value)
	}
	return text + "</listOfParameters>"
}

// mostJumps is more than any model of a test needs, and effort more than any of its depths.
const (
	mostJumps = 12
	effort    = 10
)

// Verdict converts a file, and decides the question.
func Verdict(t testing.TB, file []byte, question convert.Question) solver.Verdict {
	t.Helper()
	converted, err := convert.Read("model.xml", file, question)
	if err != nil {
		t.Fatal(err)
	}
	options := bmc.Options{MaxDepth: mostJumps, TimeLimit: question.Time, Effort: effort}
	options.Solver.Precision = 1e-6
	result, err := bmc.Check(t.Context(), converted.Model, options)
	if err != nil {
		t.Fatal(err)
	}
	return result.Verdict
}

// Ends fails the test unless it is proved that, at that time, the term can have the value and no other.
func Ends(t testing.TB, file []byte, time int64, term string, value float64) {
	t.Helper()
	for relation, want := range map[string]solver.Verdict{"<=": solver.DeltaSat, ">=": solver.Unsat} {
		goal := fmt.Sprintf("t >= %d and abs(%s - (%.9f)) %s 0.001", time, term, value, relation)
		if got := Verdict(t, file, convert.Question{Goal: goal, Time: big.NewRat(time, 1)}); got != want {
			t.Errorf("%s is %v, want %v", goal, got, want)
		}
	}
}

// Refuses fails the test unless converting gives an error that matches the pattern.
func Refuses(t testing.TB, file []byte, question convert.Question, pattern string) {
	t.Helper()
	_, err := convert.Read("model.xml", file, question)
	if err == nil || !regexp.MustCompile(pattern).MatchString(err.Error()) {
		t.Errorf("the error is %v, want one that matches %s", err, pattern)
	}
}
