package drh

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/models"
)

const small = `[0, 9] x; [0, 1] time;
{ mode 1; invt: x >= 0; flow: d/dt[x] = 1; jump: x = 1 ==> @1 (x' = 0); }
init: @1 (x = 0);
goal: @1 (x > 2);
`

func TestValuesOfExpressions(t *testing.T) {
	const macros = `#define S 1 + 2
#define twice(a) 2 * a
#define later sooner
#define sooner 7
#define tan(a) 42
#define dt 0.5
#define NOTHING
[4] four;
`
	model, err := Parse("m.drh", []byte(macros+small), Options{Defines: []string{"given=5", "half(a)=a/2"}})
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]float64{
		"-2^2": -4, "2^3^2": 512, "2^-1*4": 2, "8/4/2": 1, "1-2-3": -4, "1-2+3": 2, "- -3": 3, ".5 + 1. + 2.5e1": 26.5,
		"2 * S": 6, "twice(1 + 2)": 6, "12 / twice(3)": 2, "twice(twice(S))": 12, "later": 7, "tan(0)": 42, "dt": 0.5,
		"NOTHING four /* a /* nested */ comment */": 4, "half(given)": 2.5, "max(1, min(2, 3))": 2, "arctan2(0, 1)": 0,
		"3 − 1e−1 × 10": 2, "0.1 + 0.2 - 0.3": 0, "010": 10,
	} {
		if term, err := model.Expression(text); err != nil || terms.Approximate(term) != want {
			t.Errorf("%s: want %v, got the error %v or another value", text, want, err)
		}
	}
}

func TestFaultsHaveTheirPlace(t *testing.T) {
	for _, c := range [][3]string{
		{"d/dt[x] = 1", "d/dt[x] = xx", `2:41: undeclared variable "xx"; did you mean "x"?`},
		{"d/dt[x] = 1", "d/dt[x] = sinn(x)", `2:41: unknown function "sinn"; did you mean "sin"?`},
		{"d/dt[x] = 1;", "d/dt[x] = 1", `2:43: unexpected "jump"; expected ";"`},
		{"d/dt[x] = 1;", "d/dt[x] = 1; d/dt[x] = 2;", `2:49: mode 1 gives d/dt[x] twice`},
		{"d/dt[x] = 1", "d/dt[x] = x > 1", `2:43: expected a number here`},
		{"d/dt[x] = 1", "d/dt[x] = time", `2:41: "time" only bounds`},
		{"d/dt[x] = 1", "d/dt[x] = min(1)", `2:41: min needs 2 operand(s)`},
		{"d/dt[x] = 1", "d/dt[x] = 1e9999", `2:41: the exponent`},
		{"==> @1", "==> @2", `2:61: there is no mode 2`},
		{"x >= 0", "x' >= 0", `2:17: x' is the value after a jump`},
		{"x >= 0", "x == 0", `2:19: the language has no "=="`},
		{"x >= 0", "x ≠ 0", `2:19: unexpected character '≠' (U+2260)`},
		{"[0, 9] x", "[9, 0] x", `1:8: the range of "x" is empty`},
		{"[0, 9] x", "[0, log(0)] x", `1:5: this constant is undefined`},
		{"[0, 9] x;", "[0, 9] x; [0, 8] x;", `1:18: "x" is declared twice`},
		{"[0, 1] time;", "", `1:1: the model must bound the duration`},
		{"@1 (x > 2);", "", `4:6: the model has no goal`},
		{"(x > 2);", "(x > 2", `4:16: unexpected end of text; expected ")"`},
		{"init:", "/* init:", `3:1: this comment has no closing`},
		{"init:", "#include <a>\ninit:", `3:1: the only directive is #define`},
		{"init: @1 (x = 0)", "#define A y\ninit: @1 (x = A)", `3:11: undeclared variable "y"`},
		{"init: @1 (x = 0)", "#define A A + 1\ninit: @1 (x = A)", `3:11: undeclared variable "A"`},
	} {
		_, err := Parse("m.drh", []byte(strings.Replace(small, c[0], c[1], 1)), Options{})
		if err == nil || !strings.HasPrefix(err.Error(), "m.drh:"+c[2]) {
			t.Errorf("with %q: got %v, want %s", c[1], err, c[2])
		}
	}
}

func addExamples(f *testing.F) {
	f.Add(small)
	for _, example := range models.All() {
		if strings.HasSuffix(example.File, ".drh") {
			f.Add(example.Text)
		}
	}
}

func FuzzParse(f *testing.F) {
	addExamples(f)
	f.Fuzz(func(t *testing.T, text string) {
		model, err := Parse("m.drh", []byte(text), Options{})
		if _, placed := errors.AsType[*source.Error](err); err != nil && !placed {
			t.Fatalf("the error %v has no place", err)
		} else if err == nil && (model.Init.Err() != nil || len(model.Goals) == 0 || math.IsNaN(terms.Approximate(model.Time.Lo))) {
			t.Fatal("an invalid model was accepted")
		}
	})
}

func FuzzExpand(f *testing.F) {
	addExamples(f)
	f.Add("#define f(a, b) g(a) * b\n#define g(a) f(a, a) + 1\n f(g(2), -3)")
	f.Fuzz(func(t *testing.T, text string) {
		r := newReader("m.drh", Options{})
		r.add(&source.File{Text: text})
		_ = r.collect(func() { // most texts are faulty
			for _, token := range r.run(scan(text, 0)) {
				if int(max(token.at.written, token.at.used)) >= len(text) {
					t.Fatalf("the token %+v is not from the text", token)
				}
			}
		})
	})
}

// The largest real file has 872 kB.
func BenchmarkParse(b *testing.B) {
	for _, size := range []int{872_000, 8_720_000} {
		var text strings.Builder
		text.WriteString("#define RATE 0.1 * (x + y)\n[0, 9] x; [0, 9] y; [0, 1] time;\n")
		for m := 1; text.Len() < size; m++ {
			fmt.Fprintf(&text, "{ mode %d; invt: (x <= %[1]d); flow: d/dt[x] = RATE; d/dt[y] = -1; jump: (x >= 1) ==> @1 (and (x' = 0) (y' = y)); }\n", m)
		}
		data := []byte(text.String() + "init: @1 (x = 0); goal: @1 (x > 2);")
		b.Run(fmt.Sprint(size/1000, "kB"), func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			b.ReportAllocs()
			for b.Loop() {
				if _, err := Parse("m.drh", data, Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
