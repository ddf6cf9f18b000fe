package smtlib

import (
	"encoding/base64"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/dreach-go/dreach/internal/format/onnx"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// A NetworkFile is a file that a script has read a network from.
type NetworkFile struct {
	Path    string // empty if the script holds the network itself
	Network *smt.Network
}

// Networks returns the networks that the script has declared so far, in any scope.
func (r *Reader) Networks() []NetworkFile { return r.networkFiles }

// declareNetwork reads a name, and then "FILE" or :base64 "CONTENTS".
func (r *Reader) declareNetwork() {
	name := r.symbol()
	if r.holder(name.text) != nil {
		fail(name.at, fmt.Sprintf("%q is declared twice", name.text))
	}
	inline := r.peek().kind == kindSymbol && r.peek().text == ":base64"
	if inline {
		r.next()
	}
	text := r.next()
	if text.kind != kindString {
		unexpected(text, "the name of an ONNX file, in quotes")
	}
	var file NetworkFile
	var data []byte
	var err error
	if inline {
		data, err = base64.StdEncoding.DecodeString(strings.Join(strings.Fields(text.text), ""))
	} else {
		file.Path = text.text
		if !filepath.IsAbs(file.Path) {
			file.Path = filepath.Join(filepath.Dir(r.file.Name), file.Path)
		}
		data, err = onnx.ReadFile(file.Path)
	}
	if err == nil {
		file.Network, err = smt.NewNetwork(name.text, data)
	}
	if err != nil {
		fail(text.at, fmt.Sprintf("cannot read the network %s: %v", name.text, err))
	}
	r.networkFiles = append(r.networkFiles, file)
	r.bind(name.text, &meaning{network: file.Network})
}

// output reads the rest of ((_ NAME OUTPUT) INPUT…), after the underscore, up to the last bracket.
func (r *Reader) output() *smt.Term {
	name := r.symbol()
	m := r.meanings[name.text]
	if m == nil || m.network == nil {
		fail(name.at, fmt.Sprintf("%q is not a network that declare-network has declared", name.text))
	}
	number := r.next()
	i, err := strconv.Atoi(number.text)
	if err != nil {
		unexpected(number, "the number of an output")
	}
	r.expect(")")
	return m.network.Output(i, r.operands()...)
}

func failBareNetwork(name token) {
	fail(name.at, fmt.Sprintf("%q is a network; write its output 0 as ((_ %s 0) INPUT…)", name.text, Symbol(name.text)))
}

// base64Line is the usual length of a line of base64.
const base64Line = 76

// declareNetworks writes each network under the roots whole, so that the script needs no other file.
func (p *printer) declareNetworks(roots []*smt.Term) {
	declared := map[*smt.Network]bool{}
	terms.Walk(func(t *smt.Term) {
		network, _ := t.Network()
		if network == nil || declared[network] {
			return
		}
		declared[network] = true
		p.write("; SHA-256 ", network.Hash(), "\n(declare-network ", p.networkName(network), " :base64 \"\n")
		for rest := base64.StdEncoding.EncodeToString(network.ONNX()); rest != ""; {
			line := rest[:min(len(rest), base64Line)]
			p.write(line, "\n")
			rest = rest[len(line):]
		}
		p.write("\")\n")
	}, roots...)
}

// networkName takes a name as a variable would, since the two share their names.
func (p *printer) networkName(network *smt.Network) string {
	if p.networks[network] == nil {
		p.networks[network] = smt.Var(network.Name(), smt.Real)
	}
	return p.name(p.networks[network])
}

func (p *printer) output(t *smt.Term) {
	network, i := t.Network()
	p.list(fmt.Sprintf("((_ %s %d) ", p.networkName(network), i), t.Args(), ")")
}
