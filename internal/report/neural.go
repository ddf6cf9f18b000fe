package report

import (
	"fmt"
	"slices"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/smt"
)

// Networks is the JSON that names the neural networks which a witness was found for.
type Networks []networkJSON

type networkJSON struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
}

// With returns the list with one more network.
func (list Networks) With(n *smt.Network) Networks {
	return append(list, networkJSON{n.Name(), n.Hash()})
}

func networksOf(model *drh.Model) (list Networks) {
	for _, n := range model.Neurals {
		list = list.With(n.Network)
	}
	return list
}

// Match returns an error unless each network in the list is among the present ones, by any name.
func (list Networks) Match(present Networks) error {
	for _, n := range list {
		if !slices.ContainsFunc(present, func(p networkJSON) bool { return p.SHA256 == n.SHA256 }) {
			return fmt.Errorf("it is a witness for another network %q, whose file has the SHA-256 %q", n.Name, n.SHA256)
		}
	}
	return nil
}
