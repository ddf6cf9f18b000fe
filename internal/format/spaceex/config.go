package spaceex

import (
	"math/big"
	"strings"

	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/internal/format/xmltree"
)

// A config holds the settings of a .cfg file that bear on the question.
type config struct {
	file     *source.File
	settings map[string]text
}

// readKeys are the keys that are read. The others tune SpaceEx's search or its output.
var readKeys = map[string]bool{
	"system": true, "initially": true, "forbidden": true, "time-horizon": true, "scenario": true,
}

func readConfig(file *source.File) config {
	c := config{file, map[string]text{}}
	for offset := 0; offset < len(file.Text); {
		line, _, _ := strings.Cut(file.Text[offset:], "\n")
		line, _, _ = strings.Cut(line, "#")
		written, value, hasValue := strings.Cut(line, "=")
		key, end := strings.TrimSpace(written), offset
		switch _, twice := c.settings[key]; {
		case !readKeys[key]:
			if key != "" && !hasValue && strings.ContainsAny(key, "&|<>") {
				c.at(offset).Fail("expected KEY = VALUE; a formula that goes on over several lines needs its quotes")
			}
			if strings.ContainsAny(key, "&|<>(") {
				c.at(offset).Fail("%q is not a key; a formula that goes on over several lines needs its quotes", key)
			}
		case !hasValue:
			c.at(offset+len(line)).Fail("expected %s = VALUE", key)
		case twice:
			c.at(offset).Fail("%s is set twice", key)
		default:
			c.settings[key], end = c.value(offset+len(written)+1, value)
		}
		rest, _, _ := strings.Cut(file.Text[end:], "\n")
		offset = end + len(rest) + 1
	}
	return c
}

func (c config) at(offset int) xmltree.Place { return xmltree.Place{File: c.file, Offset: offset} }

// value reads the value that begins at an offset, and returns where it ends. In quotes it may go on
// beyond its line.
func (c config) value(offset int, line string) (value text, end int) {
	offset += len(line) - len(strings.TrimLeft(line, " \t"))
	written := strings.TrimSpace(line)
	if strings.HasPrefix(written, `"`) {
		offset++
		inner, rest, closed := strings.Cut(c.file.Text[offset:], `"`)
		if !closed {
			c.at(offset - 1).Fail("this quote is never closed")
		}
		written = inner
		rest, _, _ = strings.Cut(rest, "\n")
		if rest = strings.TrimSpace(rest); rest != "" && rest != ";" && rest[0] != '#' {
			c.at(offset + len(inner) + 1).Fail("expected the end of the line after the closing quote")
		}
	}
	return text{written, func(i int) xmltree.Place { return c.at(offset + i) }}, offset + len(written)
}

// get returns a setting, which is empty if it is absent.
func (c config) get(key string) text {
	if value, present := c.settings[key]; present {
		return value
	}
	return text{"", func(int) xmltree.Place { return c.at(0) }}
}

// horizon returns the longest duration of a flow, or nil if there is none.
func (c config) horizon() *big.Rat {
	setting := c.get("time-horizon")
	if setting.isBlank() || strings.TrimSpace(c.get("scenario").written) == "phaver" {
		return nil
	}
	horizon, err := source.Number(strings.TrimSpace(setting.written))
	if err != nil {
		setting.place(0).Fail("%v", err)
	}
	if horizon.Sign() < 0 {
		return nil
	}
	return horizon
}
