package cli

import (
	"encoding/json"
	"errors"
	"io"

	"github.com/dreach-go/dreach/internal/output"
	"github.com/dreach-go/dreach/solver"
)

// proofVersion is the format that is written. Version 2 adds to version 1, which is still read.
const proofVersion = 2

// proofStart tells a proof from a witness.
const proofStart = `{"dreach_proof"`

// A proofHeader is the first line of a proof.
type proofHeader struct {
	Proof int `json:"dreach_proof"`
	problem
}

var errNoProof = errors.New("the verdict is not unsat")

// saveProof keeps what prove writes only if that reports unsat. Otherwise no file is left.
func saveProof(path string, p problem, prove func(io.Writer) solver.Verdict) error {
	err := output.WriteOrRemove(path, func(w io.Writer) error {
		if err := json.NewEncoder(w).Encode(proofHeader{proofVersion, p}); err != nil {
			return err
		}
		if prove(w) != solver.Unsat {
			return errNoProof
		}
		return nil
	})
	if errors.Is(err, errNoProof) {
		return nil
	}
	return err
}
