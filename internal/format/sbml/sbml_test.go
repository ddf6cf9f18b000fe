package sbml_test

import (
	"bytes"
	"math"
	"math/big"
	"testing"

	"github.com/dreach-go/dreach/internal/format/convert"
	"github.com/dreach-go/dreach/internal/format/convert/converttest"
	"github.com/dreach-go/dreach/solver"
)

// cell has a compartment of size 2, with A and B in it.
func cell(attributesOfA, rest string) string {
	return `<listOfCompartments><compartment id="c" size="2" constant="false"/></listOfCompartments>
		<listOfSpecies>
			<species id="A" name="Substrate" compartment="c" ` + attributesOfA + `/>
			<species id="B" compartment="c" initialAmount="0" hasOnlySubstanceUnits="true"/>
		</listOfSpecies>` + rest
}

// decay turns one A into three B.
func decay(law string) string {
	return `<listOfReactions><reaction id="r">
		<listOfReactants><speciesReference species="A" stoichiometry="1"/></listOfReactants>
		<listOfProducts><speciesReference species="B" stoichiometry="3"/></listOfProducts>
		<kineticLaw>` + law + `</kineticLaw></reaction></listOfReactions>`
}

func rules(text string) string { return "<listOfRules>" + text + "</listOfRules>" }

func TestModelsHaveTheirClosedForms(t *testing.T) {
	const concentration = `initialConcentration="1"`
	parameters := converttest.Parameters
	tests := []struct {
		name, body, term string
		atTwo            float64
	}{
		{"a law is an amount for each unit of time", cell(concentration, decay("{A}")), "A", math.Exp(-1)},
		{"stoichiometry", cell(concentration, decay("{A}")), "B", 6 * (1 - math.Exp(-1))},
		{"a species in amounts", cell(`initialAmount="4" hasOnlySubstanceUnits="true"`, decay("{A}")), "A", 4 * math.Exp(-2)},
		{"an amount that is read as a concentration", cell(`initialAmount="4"`, decay("{0}")), "A", 2},
		{"a boundary species", cell(concentration+` boundaryCondition="true"`, decay("{A}")), "B", 6},
		{"a conversion factor", cell(concentration+` conversionFactor="f"`, parameters("f=4")+decay("{A}")), "A", math.Exp(-4)},
		{
			"a local parameter hides a global one",
			cell(concentration, parameters("k=9")+decay(`{k}<listOfLocalParameters><localParameter id="k" value="0.5"/></listOfLocalParameters>`)),
			"B", 3,
		},
		{"growth dilutes", cell(concentration, rules(`<rateRule variable="c">{1}</rateRule>`)), "A", 0.5},
		{
			"rules in any order",
			parameters("x=0", "y=0", "z=0") + rules(`<rateRule variable="x">{y}</rateRule>
				<assignmentRule variable="y">{(times 3 z)}</assignmentRule><assignmentRule variable="z">{(power time 2)}</assignmentRule>`),
			"x", 8,
		},
		{
			"a function and an initial assignment",
			`<listOfFunctionDefinitions><functionDefinition id="f">{(lambda (bvar x) (bvar y) (minus x y))}</functionDefinition></listOfFunctionDefinitions>` +
				parameters("x=0", "y=5") + `<listOfInitialAssignments><initialAssignment symbol="x">{(@f y 1)}</initialAssignment></listOfInitialAssignments>` +
				rules(`<rateRule variable="x">{(@f 0 x)}</rateRule>`),
			"x", 4 * math.Exp(-2),
		},
		{
			"a piecewise in the state",
			parameters("x=0") + rules(`<rateRule variable="x">{(piecewise (piece 1 (lt x 1)) (otherwise 3))}</rateRule>`), "x", 4,
		},
		{
			"roots and logarithms",
			parameters("x=0") + rules(`<rateRule variable="x">{(plus (root (degree 3) 8) (log 100) (log (logbase 2) 8))}</rateRule>`), "x", 14,
		},
		{"an id that is a keyword", parameters("x=0", "goal=3") + rules(`<rateRule variable="x">{goal}</rateRule>`), "x", 6},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) { converttest.Ends(t, converttest.SBML(test.body), 2, test.term, test.atTwo) })
	}
}

func TestVaryCoversItsRangeAndNoMore(t *testing.T) {
	file := converttest.SBML(cell(`initialConcentration="1"`, converttest.Parameters("k=1")+decay("{(times k A)}")))
	for goal, want := range map[string]solver.Verdict{"A <= 0.136": solver.DeltaSat, "A <= 0.135": solver.Unsat} { // e⁻²
		question := convert.Question{Goal: goal, Time: big.NewRat(2, 1), Vary: []string{"k=0.5:2"}}
		if got := converttest.Verdict(t, file, question); got != want {
			t.Errorf("%s is %v, want %v", goal, got, want)
		}
	}
}

func TestWhatIsNotSupportedIsRefusedAtItsPlace(t *testing.T) {
	x := converttest.Parameters("x=1")
	question := convert.Question{Goal: "x > 2", Time: big.NewRat(1, 1)}
	for pattern, body := range map[string]string{
		"algebraicRule":               x + rules("<algebraicRule>{x}</algebraicRule>"),
		"delay differential equation": x + rules(`<rateRule variable="x">{(delay x 1)}</rateRule>`),
		"no kinetic law":              x + `<listOfReactions><reaction id="r"/></listOfReactions>`,
		"fast":                        x + `<listOfReactions><reaction id="r" fast="true"><kineticLaw>{1}</kineticLaw></reaction></listOfReactions>`,
		`"y"`:                         x + rules(`<rateRule variable="x">{y}</rateRule>`),
		"<curl>":                      x + rules(`<rateRule variable="x">{(curl x)}</rateRule>`),
		"itself":                      x + rules(`<assignmentRule variable="x">{(plus x 1)}</assignmentRule>`),
	} {
		converttest.Refuses(t, converttest.SBML(body), question, `^model.xml:2:\d+: .*`+pattern)
	}
	required := ` xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1" comp:required="true" level=`
	converttest.Refuses(t, bytes.Replace(converttest.SBML(x), []byte(" level="), []byte(required), 1), question, `package "comp"`)
}

func TestADisplayNameLeadsToItsId(t *testing.T) {
	file := converttest.SBML(cell(`initialConcentration="1"`, decay("{A}")))
	converttest.Refuses(t, file, convert.Question{Goal: "Substrate > 2", Time: big.NewRat(1, 1)}, "display name of A")
}
