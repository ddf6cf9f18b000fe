package spaceex_test

import (
	"fmt"
	"html"
	"testing"

	"github.com/dreach-go/dreach/internal/format/convert"
	"github.com/dreach-go/dreach/internal/format/convert/converttest"
	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/solver"
)

func file(components string) []byte { return []byte("<sspaceex>\n" + components + "\n</sspaceex>") }

func reals(names ...string) (text string) {
	for _, name := range names {
		text += fmt.Sprintf(`<param name=%q type="real" dynamics="any"/>`, name)
	}
	return text
}

func location(id int, name, invariant, flow string) string {
	return fmt.Sprintf(`<location id="%d" name=%q><invariant>%s</invariant><flow>%s</flow></location>`,
		id, name, html.EscapeString(invariant), html.EscapeString(flow))
}

func question(initially, forbidden string) convert.Question {
	text := fmt.Sprintf("system = main\ninitially = %q\nforbidden = %q\ntime-horizon = 4\n", initially, forbidden)
	return convert.Question{Config: func() (*source.File, error) { return source.Decode("model.cfg", []byte(text)) }}
}

// timer counts x up at a rate, and rings once x is 1.
var timer = `<component id="timer">` + reals("x") + `<param name="rate" type="real" dynamics="const"/><param name="ring" type="label"/>` +
	location(1, "on", "x <= 1", "x' == rate") + location(2, "off", "", "x' == 0") +
	`<transition source="1" target="2"><label>ring</label><guard>x &gt;= 1</guard><assignment>x := 5 * rate</assignment></transition></component>`

func TestModelsReachJustWhatTheyShould(t *testing.T) {
	plain := func(variables, locations string) string {
		return `<component id="main">` + variables + locations + "</component>"
	}
	tests := []struct{ name, components, initially, reached, missed string }{
		{"an equation", plain(reals("x"), location(1, "a", "", "x' == -x")), "x == 1", "x <= 0.019", "x <= 0.018"},
		{"an inclusion", plain(reals("x"), location(1, "a", "", "-1 <= x' & x' <= 2")), "x == 0", "x >= 7.99", "x <= -4.01"},
		{
			"an input that may switch", // twice the response to a constant input, which is at most 2
			plain(reals("x", "v")+`<param name="u" type="real" dynamics="any" controlled="false"/>`, location(1, "a", "-1 <= u <= 1", "x' == v & v' == u - x")),
			"x == 0 & v == 0", "x >= 2.3", "x >= 2.4",
		},
		{"an output", plain(reals("x", "y"), location(1, "a", "y == 2 * x + 1", "x' == 1")), "x == 0", "y >= 8.99", "y >= 9.01"},
		{
			"a label makes two instances jump together",
			timer + plain(reals("p", "q")+`<param name="both" type="label"/>`,
				`<bind component="timer" as="slow"><map key="x">p</map><map key="rate">1</map><map key="ring">both</map></bind>
				<bind component="timer" as="fast"><map key="x">q</map><map key="rate">2</map><map key="ring">both</map></bind>`),
			"loc(slow) == on & loc(fast) == on & 0 <= p <= 1 & q == 0", "p == 5 & q == 10", "loc(slow) == on & loc(fast) == off",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			for goal, want := range map[string]solver.Verdict{test.reached: solver.DeltaSat, test.missed: solver.Unsat} {
				if got := converttest.Verdict(t, file(test.components), question(test.initially, goal)); got != want {
					t.Errorf("%s is %v, want %v", goal, got, want)
				}
			}
		})
	}
}

func TestWhatIsNotSupportedIsRefusedAtItsPlace(t *testing.T) {
	flow := location(1, "a", "", "x' == 1")
	for pattern, body := range map[string]string{
		"a vector or a matrix": `<param name="x" type="real" d1="2" d2="1"/>` + flow,
		`type "int"`:           `<param name="x" type="int"/>` + flow,
		"linear in x'":         reals("x") + location(1, "a", "", "x' * x' == 1"),
		`"y"`:                  reals("x") + location(1, "a", "", "x' == y"),
		"a priority":           reals("x") + flow + `<transition source="1" target="1" priority="2"/>`,
		`"main"`:               reals("x") + `<bind component="main" as="again"><map key="x">x</map></bind>`,
	} {
		converttest.Refuses(t, file(`<component id="main">`+body+"</component>"), question("x == 0", "x >= 1"), `^model.xml:2:\d+: .*`+pattern)
	}
}
