package draft

import (
	"math/big"
	"strings"
	"testing"
)

func TestANumberIsWrittenExactly(t *testing.T) {
	for _, text := range []string{"0", "-12", "0.1", "1e-30", "6.02214076e23", "1/3", "-22/7"} {
		want, _ := new(big.Rat).SetString(text)
		written := Number(want)
		if got, ok := new(big.Rat).SetString(withoutLayout.Replace(written)); !ok || got.Cmp(want) != 0 {
			t.Errorf("%s is written as %s", text, written)
		}
	}
}

var withoutLayout = strings.NewReplacer(" ", "", "(", "", ")", "")

func TestAnAxisWithARangeOverridesVary(t *testing.T) {
	list := Question{Vary: []string{"k=1:2", "m=3:4"}, Over: []string{"k=5:6"}}.Variations()
	for _, v := range list {
		if want := map[string]int64{"k": 5, "m": 3}[v.Name]; len(list) != 2 || v.Lo.Cmp(big.NewRat(want, 1)) != 0 {
			t.Errorf("of %d variations, %s starts at %v", len(list), v.Name, v.Lo)
		}
	}
}
