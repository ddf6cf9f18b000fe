package draft

import (
	"fmt"
	"iter"
	"math/big"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/internal/format/xmltree"
)

// A Question is what the command line asks of a model.
type Question struct {
	Goal         string
	OptionalGoal bool
	Time         *big.Rat // or nil

	Vary    []string // each NAME=LO:HI
	Defines []string // each NAME=VALUE
	Over    []string // the axes of a map, each NAME or NAME=LO:HI

	// Expressions will be read in the translated model, as things to show or to optimise.
	Expressions []Flag

	// Config returns the configuration, for a format that has one. HasConfig says that a flag names it.
	Config    func() (*source.File, error)
	HasConfig bool
}

// A Flag is a flag with its value.
type Flag struct{ Name, Value string }

// Place returns a position in the value.
func (f Flag) Place(offset int) xmltree.Place {
	return xmltree.Place{File: &source.File{Name: f.Name, Text: f.Value}, Offset: offset}
}

// A Translation is a model and its question in .drh.
type Translation struct {
	Text string

	// Goal, unless it is empty, belongs after "goal:" at the end of Text. It is the user's
	// own text, so it is read apart, and a fault in it is shown there.
	Goal string

	Expressions map[string]string // the question's, as Text spells them
	Warnings    []string

	// IsCertain says that runs differ at most in the order of simultaneous events.
	IsCertain bool
}

// Whole returns the text with its goal.
func (t *Translation) Whole() string {
	if t.Goal == "" {
		return t.Text
	}
	goal := strings.TrimRight(t.Goal, "; \t\n")
	if strings.Contains(goal, "//") {
		goal += "\n"
	}
	return t.Text + "\ngoal: " + goal + ";\n"
}

// A Variation gives a value a range, which may be a point.
type Variation struct {
	Flag
	Name   string
	Lo, Hi *big.Rat
}

// Variations returns what -D, --vary and --over say, with one entry for each name. An axis
// that has a range of its own overrides --vary.
func (q Question) Variations() (list []Variation) {
	for _, text := range q.Defines {
		list = append(list, readVariation(Flag{"-D", text}, false))
	}
	for _, text := range q.Vary {
		list = append(list, readVariation(Flag{"--vary", text}, true))
	}
	named := func(name string) func(Variation) bool { return func(v Variation) bool { return v.Name == name } }
	for i, v := range list {
		if slices.ContainsFunc(list[:i], named(v.Name)) {
			v.Place(0).Fail("%q is given a value twice", v.Name)
		}
	}
	for _, text := range q.Over {
		if strings.Contains(text, "=") {
			axis := readVariation(Flag{"--over", text}, true)
			list = append(slices.DeleteFunc(list, named(axis.Name)), axis)
		}
	}
	return list
}

func readVariation(flag Flag, isRange bool) Variation {
	name, values, hasValue := strings.Cut(flag.Value, "=")
	lo, hi, hasEnds := strings.Cut(values, ":")
	switch {
	case isRange && !hasEnds:
		flag.Place(len(flag.Value)).Fail("expected NAME=LO:HI")
	case !isRange && (!hasValue || hasEnds):
		flag.Place(len(flag.Value)).Fail("expected NAME=VALUE")
	case !isRange:
		hi = lo
	}
	number := func(text string, offset int) *big.Rat {
		x, err := source.Number(strings.TrimSpace(text))
		if err != nil {
			flag.Place(offset).Fail("%v", err)
		}
		return x
	}
	v := Variation{Flag: flag, Name: strings.Trim(name, "` ")}
	v.Lo = number(lo, len(name)+1)
	v.Hi = number(hi, len(flag.Value)-len(hi))
	if v.Lo.Cmp(v.Hi) > 0 {
		flag.Place(len(name)+1).Fail("the range of %q is empty", v.Name)
	}
	return v
}

// Nearest returns `; did you mean "a" or "b"?` for the known names that are nearest to a
// misspelt one, or "" if none is near.
func Nearest(name string, known iter.Seq[string]) string {
	const most = 3
	var found []string
	for range most {
		hint := source.Suggest(name, func(yield func(string) bool) {
			for candidate := range known {
				if !slices.Contains(found, fmt.Sprintf("%q", candidate)) && !yield(candidate) {
					return
				}
			}
		})
		if hint == "" {
			break
		}
		found = append(found, strings.TrimSuffix(hint[strings.Index(hint, `"`):], "?"))
	}
	if found == nil {
		return ""
	}
	return "; did you mean " + strings.Join(found, " or ") + "?"
}
