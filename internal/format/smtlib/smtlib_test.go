package smtlib

import (
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/models"
	"github.com/dreach-go/dreach/smt"
)

func assertions(text string) (formulas []*smt.Term, err error) {
	r, err := NewReader("s.smt2", []byte(text), func(string) {})
	for c := (Command{}); err == nil && c.Kind != Exit; {
		if c, err = r.Next(); c.Kind == Assert && err == nil {
			formulas = append(formulas, c.Term)
		}
	}
	return formulas, err
}

const declarations = "(declare-const x Real) (declare-fun p () Bool) " +
	"(define-fun twice ((a Real)) Real (+ a a)) (declare-fun forall y () Real [0, 1])\n"

func TestMeaningOfTerms(t *testing.T) {
	for text, want := range map[string]string{
		"(< -5 +5 0. .5 1.0E-2)":                 "(and (< (- 5) 5) (< 5 0) (< 0 0.5) (< 0.5 0.01))",
		"(= 0x1.8p+1 0x0.A 010)":                 "(and (= 3 0.625) (= 0.625 10))",
		"(<= ((* 2 (x))) (~ |x|) [0.000000])":    "(<= (* 2 x) (- x))",
		"(let ((x 1) (z x)) (= x z))":            "(= 1 x)",
		"(=> p p (distinct (twice 3) x))":        "(or (not p) (not p) (not (= (+ 3 3) x)))",
		"(> (safesqrt x) (marctan (pow x 2)))":   "(> (sqrt (max x 0)) (matan (^ x 2)))",
		"(forall ((y Real)) (! (> y x) :a b))":   "(forall ((y Real [0, 1])) (> y x))",
		"(= (to_real (to_int x)) x)":             "(= (+ (to_int x)) x)",
		"(is_int x)":                             "(= x (to_int x))",
		"(and (! p :a (b :named c) :named q) q)": "(and p p)",
		"(and (! p :named x) (> x 0))":           "(and p (> x 0))",
		"(forall ((b Binary [1, 5])) p)":         "(forall ((b Int [(max 0 1), (min 1 5)])) p)",
		"(exists ((n Int)) (> n −1))":            "(not (forall ((n Int)) (not (> n (- 1)))))",
	} {
		if got, err := assertions(declarations + "(assert " + text + ")"); err != nil || Format(got[0]) != want {
			t.Errorf("%s: want %s, got the error %v or another term", text, want, err)
		}
	}
}

func TestFaultsHaveTheirPlace(t *testing.T) {
	for text, want := range map[string]string{
		"(assert (> xx 0))":                          `2:12: undeclared variable "xx"; did you mean "x"?`,
		"(assert (> (sine x) 0))":                    `2:13: unknown function "sine"; did you mean "sin"?`,
		"(asert p)":                                  `2:2: unknown command "asert"; did you mean "assert"?`,
		"(assert (+ x 1))":                           `2:9: expected a formula`,
		"(assert (and x p))":                         `2:9: and needs a formula`,
		"(assert (> y 0))":                           `2:12: "y" is declared with forall`,
		"(assert (> 1x 0))":                          `2:12: "1x" is not a number`,
		"(assert p":                                  `2:10: unexpected end of text`,
		"(declare-const x Int)":                      `2:16: "x" is declared twice`,
		"(declare-fun f (Real) Real)":                `2:17: functions with arguments`,
		"(pop 1)":                                    `2:2: cannot pop 1`,
		"(assert (connect x x))":                     `2:10: connect belongs to dReal2`,
		"(assert (= [x] (integral 0 1 [x] flow_9)))": `2:34: there is no flow "flow_9"`,
		"(assert (= (mod x 2) 1))":                   `2:13: operand 1 of mod must be of sort Int`,
		"(assert (= (mod 7 2 2) 1))":                 `2:13: mod takes 2 operand(s)`,
		"(assert (= (to_real 1 2) 3))":               `2:13: to_real takes 1 operand(s)`,
		"(assert ((_ divisible 0) 1))":               `2:23: unexpected "0"`,
		"(define-const h Int 0.5)":                   `2:21: the value of "h" must be of sort Int`,
		"(declare-sort U 0)":                         `2:2: declare-sort is not supported`,
		"(declare-const s String)":                   `2:18: unexpected "String"; expected Real`,
		"(reset)(assert p)":                          `2:16: undeclared variable "p"`,
		"(echo \"a\"\")":                             `2:7: this " is never closed`,

		"(define-sort S (X) X)(declare-const s S)":                        `2:39: the sort S takes 1 argument(s)`,
		"(push)(define-sort S () Int)(pop)(declare-const s S)":            `2:51: unexpected "S"`,
		"(define-fun f ((n Int)) Int n)(assert (> (f x) 0))":              `2:43: argument 1 of "f" must be of sort Int`,
		"(assert (! p :named a))(assert (! p :named a))(assert a)":        `2:55: "a" names two terms`,
		"(assert (forall ((b Bool)) (! b :named a)))(assert a)":           `2:52: "a" is named inside a quantifier`,
		"(declare-const r Real [0, 1])(reset-assertions)(assert (> r 2))": `2:59: undeclared variable "r"`,
		"(push)(declare-const q Bool)(pop)(assert (not q))":               `2:47: undeclared variable "q"`,
	} {
		if _, err := assertions(declarations + text); err == nil || !strings.HasPrefix(err.Error(), "s.smt2:"+want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func TestOnlyAWholeAssertionHasAName(t *testing.T) {
	for text, want := range map[string]string{
		"(! p :named a)":                    "a",
		"(! p :weight 2 :named a :flag)":    "a",
		"(let ((q p)) (! q :named a))":      "a",
		"(! (not (! p :named b)) :named a)": "a",
		"(not (! p :named a))":              "",
	} {
		r := NewStreamReader("stdin", strings.NewReader("(declare-const p Bool) (assert "+text+")"), nil)
		_, _ = r.Next()
		if c, err := r.Next(); err != nil || c.Key != want || c.Value != text {
			t.Errorf("%s: got the name %q, the text %q and %v; want the name %q", text, c.Key, c.Value, err, want)
		}
	}
}

type mustNotRead struct{ t *testing.T }

func (m mustNotRead) Read([]byte) (int, error) {
	m.t.Error("the reader waited for more than its command")
	return 0, io.EOF
}

func TestAStreamIsNotReadAhead(t *testing.T) {
	stream := io.MultiReader(strings.NewReader("(declare-const x Real)(check-sat)"), mustNotRead{t})
	r := NewStreamReader("stdin", stream, nil)
	for _, want := range []Kind{Done, CheckSat} {
		if c, err := r.Next(); err != nil || c.Kind != want {
			t.Errorf("got %v and %v, want %v", c.Kind, err, want)
		}
	}
}

func TestHostileNamesStayNames(t *testing.T) {
	var bounds []*smt.Term
	for _, name := range []string{"a) (assert false", "x|y", "x_y", "x_y", "1", "true", "", "µ"} {
		bounds = append(bounds, smt.Le(smt.Var(name, smt.Real), smt.Ratio(1, 3)))
	}
	got, err := assertions(printed(t, bounds))
	if err != nil || len(got) != len(bounds) || len(terms.Variables(got...)) != len(bounds) {
		t.Errorf("got %d assertions and the error %v from:\n%s", len(got), err, printed(t, bounds))
	}
}

func printed(t *testing.T, formulas []*smt.Term) string {
	var text strings.Builder
	if err := Print(&text, 0.001, nil, formulas); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func addExamples(f *testing.F) {
	f.Add(declarations + "(push 2)(assert (xor p (ite p (> (twice x) 0x1p-3) (forall ((y Real)) (< y x)))))(pop)")
	f.Add(`(define-sort S (X) X)(declare-const n (S Int))(assert (! ((_ divisible 3) (div n 2)) :named a))
(check-sat-assuming (a))(get-value (n ; why
))(reset-assertions)(echo "a""b")(reset)`)
	for _, example := range models.All() {
		if strings.HasSuffix(example.File, ".smt2") {
			f.Add(example.Text)
		}
	}
}

func FuzzRead(f *testing.F) {
	addExamples(f)
	f.Fuzz(func(t *testing.T, text string) {
		formulas, err := assertions(text)
		if _, placed := errors.AsType[*source.Error](err); err != nil && !placed {
			t.Fatalf("the error %v has no place", err)
		}
		for _, formula := range formulas {
			if formula.Err() != nil || formula.Sort() != smt.Bool {
				t.Fatalf("an invalid assertion was accepted: %v", formula.Err())
			}
		}
	})
}

// One round may change the spelling, as from -1 to (- 1). A second must change nothing.
func FuzzPrintAndReadBack(f *testing.F) {
	addExamples(f)
	f.Fuzz(func(t *testing.T, text string) {
		formulas, err := assertions(text)
		sizes := map[*smt.Term]float64{}
		terms.Walk(func(part *smt.Term) {
			for _, a := range part.Args() {
				sizes[part] += sizes[a] + 1
			}
			if sizes[part] > 1e4 || part.Op() == smt.OpConst && len(part.Value().String()) > 4000 {
				err = errors.New("too large to write out")
			}
		}, formulas...)
		if err != nil {
			return
		}
		var rounds [3]string
		for i := range rounds {
			rounds[i] = printed(t, formulas)
			if formulas, err = assertions(rounds[i]); err != nil {
				t.Fatalf("%v in:\n%s", err, rounds[i])
			}
		}
		if rounds[1] != rounds[2] {
			t.Fatalf("this:\n%s\nbecame:\n%s", rounds[1], rounds[2])
		}
	})
}
