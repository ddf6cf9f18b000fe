package convert_test

import (
	"bytes"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/format/convert"
	"github.com/dreach-go/dreach/internal/format/convert/converttest"
	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/models"
)

var (
	glucose = func() []byte {
		example, _ := models.Find("glucose")
		return []byte(example.Text)
	}()
	tooHigh = convert.Question{Goal: "G >= 180", Time: big.NewRat(420, 1)}
)

func TestHowAFileIsSavedChangesNothing(t *testing.T) {
	want, err := convert.Read("m.xml", glucose, tooHigh)
	if err != nil {
		t.Fatal(err)
	}
	text := string(glucose)
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.Replace(text, "UTF-8", "UTF-16", 1))
	for name, saved := range map[string]string{
		"CRLF":         strings.ReplaceAll(text, "\n", "\r\n"),
		"a BOM":        "\ufeff" + text,
		"UTF-16":       wide,
		"Latin-1":      strings.NewReplacer("UTF-8", "ISO-8859-1", "made up", "invent\xe9s").Replace(text),
		"a prefix":     strings.NewReplacer("<ci>", `<m:ci xmlns:m="http://www.w3.org/1998/Math/MathML">`, "</ci>", "</m:ci>").Replace(text),
		"a large note": strings.Replace(text, "</notes>", strings.Repeat("<p>&lt;text&gt;</p>", 50_000)+"</notes>", 1),
	} {
		if got, err := convert.Read("m.xml", []byte(saved), tooHigh); err != nil || got.Text != want.Text {
			t.Errorf("with %s the text differs, or there is an error: %v", name, err)
		}
	}
}

func TestANameStaysText(t *testing.T) {
	hostile := bytes.Replace(glucose, []byte("Plasma glucose"), []byte("&quot;; goal: true; //&#10;#define G 0"), 1)
	converted, err := convert.Read("m.xml", hostile, tooHigh)
	if err != nil {
		t.Fatal(err)
	}
	if strings.Contains(converted.Text, "\n#define") || len(converted.Model.Goals) != 1 {
		t.Errorf("the name has become part of the model:\n%s", converted.Text)
	}
}

func TestOtherFilesAreRefusedWithAHint(t *testing.T) {
	converttest.Refuses(t, []byte("PK\x03\x04…"), tooHigh, "archive")
	converttest.Refuses(t, []byte("<cellml/>"), tooHigh, "^model.xml:1:1: the root element is <cellml>")
}

// FuzzRead checks that no file panics, and that what is printed can be read again.
func FuzzRead(f *testing.F) {
	f.Add(glucose, "", "G >= 180")
	f.Add([]byte(`<sspaceex><component id="m"><param name="x" type="real"/><location id="1" name="a"><invariant>x &lt;= 2</invariant>
		<flow>1 &lt;= x' &lt;= 2</flow></location><transition source="1" target="1"><assignment>x := 0</assignment></transition>
		</component></sspaceex>`), "system = m\ninitially = \"x == 0\"\nforbidden = \"x >= 3\"", "")
	f.Fuzz(func(t *testing.T, file []byte, config, goal string) {
		question := convert.Question{Goal: goal, Time: big.NewRat(420, 1)}
		question.Config = func() (*source.File, error) { return source.Decode("m.cfg", []byte(config)) }
		converted, err := convert.Read("m.xml", file, question)
		if err != nil {
			return
		}
		if _, err := drh.Parse("m.drh", []byte(converted.Text), drh.Options{}); err != nil {
			t.Errorf("%v in\n%s", err, converted.Text)
		}
	})
}

// BenchmarkRead reads chains of reactions, to show that the cost is linear in the file.
func BenchmarkRead(b *testing.B) {
	const bytesPerLink = 420
	for _, megabytes := range []int{1, 10} {
		var species, reactions strings.Builder
		for i := range megabytes << 20 / bytesPerLink {
			fmt.Fprintf(&species, `<species id="s%d" compartment="c" initialAmount="1" hasOnlySubstanceUnits="true"/>`, i+1)
			fmt.Fprintf(&reactions, `<reaction id="r%d"><listOfReactants><speciesReference species="s%[1]d" stoichiometry="1"/></listOfReactants>`+
				`<listOfProducts><speciesReference species="s%d" stoichiometry="1"/></listOfProducts><kineticLaw>{(times 0.5 s%[1]d)}</kineticLaw></reaction>`, i, i+1)
		}
		file := converttest.SBML(`<listOfCompartments><compartment id="c" size="1"/></listOfCompartments><listOfSpecies>` +
			`<species id="s0" compartment="c" initialAmount="1"/>` + species.String() + "</listOfSpecies><listOfReactions>" + reactions.String() + "</listOfReactions>")
		b.Run(fmt.Sprint(megabytes, "MB"), func(b *testing.B) {
			b.SetBytes(int64(len(file)))
			b.ReportAllocs()
			for b.Loop() {
				if _, err := convert.Read("m.xml", file, convert.Question{Goal: "s1 >= 2", Time: big.NewRat(1, 1)}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
