package sbml

import (
	"cmp"
	"math"
	"strconv"
	"strings"
)

var (
	unitSymbols = map[string]string{
		"mole": "mol", "litre": "l", "liter": "l", "second": "s", "gram": "g", "kilogram": "kg", "metre": "m",
		"meter": "m", "volt": "V", "ampere": "A", "siemens": "S", "farad": "F", "kelvin": "K", "dimensionless": "",
	}
	unitPrefixes = map[float64]string{
		1e-15: "f", 1e-12: "p", 1e-9: "n", 1e-6: "µ", 1e-3: "m", 1e-2: "c", 1e-1: "d", 1: "", 1e3: "k",
	}
	spansOfTime = map[float64]string{60: "min", 3600: "h", 86400: "day", 604800: "week"}
)

// readUnits spells each unit definition for people.
func (r *reader) readUnits() {
	for _, definition := range r.items(r.model, "listOfUnitDefinitions", "unitDefinition") {
		var above, below []string
		for _, unit := range r.items(definition, "listOfUnits", "unit") {
			symbol, exponent := spellUnit(unit)
			if math.Abs(exponent) != 1 && symbol != "" {
				symbol += "^" + strconv.FormatFloat(math.Abs(exponent), 'g', -1, 64)
			}
			switch {
			case symbol == "" || exponent == 0:
			case exponent > 0:
				above = append(above, symbol)
			default:
				below = append(below, symbol)
			}
		}
		name := strings.Join(above, "·")
		if below != nil {
			name = cmp.Or(name, "1") + "/" + strings.Join(below, "/")
		}
		r.unitNames[definition.Get("id")] = name
	}
}

func spellUnit(unit *element) (symbol string, exponent float64) {
	attribute := func(name string, byDefault float64) float64 {
		x, err := strconv.ParseFloat(unit.Get(name), 64)
		if err != nil {
			return byDefault
		}
		return x
	}
	const digits = 6 // enough to tell the factors that have names
	factor := attribute("multiplier", 1) * math.Pow(10, attribute("scale", 0))
	written := strconv.FormatFloat(factor, 'g', digits, 64)
	factor, _ = strconv.ParseFloat(written, 64)
	symbol = baseUnit(unit.Get("kind"))
	prefix, hasPrefix := unitPrefixes[factor]
	switch {
	case symbol == "s" && spansOfTime[factor] != "":
		symbol = spansOfTime[factor]
	case factor == 1:
	case hasPrefix && symbol != "" && symbol != unit.Get("kind") && symbol != "kg":
		symbol = prefix + symbol
	default:
		symbol = "(" + strings.TrimSpace(written+" "+symbol) + ")"
	}
	return symbol, attribute("exponent", 1)
}

func baseUnit(kind string) string {
	if symbol, has := unitSymbols[kind]; has {
		return symbol
	}
	return kind
}

// unit spells the unit with an id or, if that is empty, the model's own for a purpose such
// as "time". The defaults of Level 2 are not shown: most files that rely on them mean other units.
func (r *reader) unit(id, purpose string) string {
	id = cmp.Or(id, r.model.Get(purpose+"Units"), purpose)
	name, isDefined := r.unitNames[id]
	switch {
	case isDefined:
		return name
	case id == "substance" || id == "volume" || id == "area" || id == "length" || id == "time":
		return ""
	}
	return baseUnit(id)
}

func (r *reader) timeUnit() string { return r.unit("", "time") }

// unitOf returns the unit of an entity, or "" if the file does not say.
func (r *reader) unitOf(e *entity, asAmount bool) string {
	switch e.kind {
	case parameter:
		return r.unit(e.Get("units"), "")
	case compartment:
		purposes := map[string]string{"": "volume", "3": "volume", "2": "area", "1": "length"}
		return r.unit(e.Get("units"), purposes[e.Get("spatialDimensions")])
	case species:
		amount, size := r.unit(e.Get("substanceUnits"), "substance"), r.unitOf(e.home, false)
		if size == "" && r.level == "2" && e.home.Get("units") == "" && e.home.Get("spatialDimensions") == "" {
			size = "l" // who names the unit of substance has thought of this one
		}
		if asAmount || amount == "" {
			return amount
		}
		if size != "" {
			return amount + "/" + size
		}
	default:
	}
	return ""
}
