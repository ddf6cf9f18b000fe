package source

import (
	"math/big"
	"slices"
	"strings"
	"testing"
)

func TestAnErrorPointsAtItsCharacter(t *testing.T) {
	file, err := Decode("m.drh", []byte("\ufeffx = 1;\r\nβ = ?;\r\n"))
	if err != nil {
		t.Fatal(err)
	}
	got := file.Error(strings.Index(file.Text, "?"), "what?").Error()
	if want := "m.drh:2:5: what?\n  β = ?;\n      ^"; got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestNumbersAreExactAndBounded(t *testing.T) {
	if got, err := Number("1.1e-3"); err != nil || got.Cmp(big.NewRat(11, 10000)) != 0 {
		t.Errorf("1.1e-3 is %v, %v", got, err)
	}
	if _, err := Number("1e999999999"); err == nil {
		t.Error("a number of a billion digits is accepted")
	}
}

func TestOnlyANearNameIsSuggested(t *testing.T) {
	known := slices.Values([]string{"glucose", "insulin"})
	if got := Suggest("glucsoe", known); !strings.Contains(got, "glucose") {
		t.Errorf("for glucsoe: %q", got)
	}
	if got := Suggest("heat", known); got != "" {
		t.Errorf("for heat: %q", got)
	}
}

func TestControlCharactersDoNotReachTheTerminal(t *testing.T) {
	if got := Printable("a\x1b[2Jb"); strings.Contains(got, "\x1b") {
		t.Errorf("got %q", got)
	}
}
