package models_test

import (
	"strings"
	"testing"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/models"
)

func TestEachExampleIsFoundAndSummedUp(t *testing.T) {
	for _, example := range models.All() {
		for _, name := range []string{example.Name, example.File} {
			if found, ok := models.Find(name); !ok || found != example {
				t.Errorf("%s is not found", name)
			}
		}
		if !strings.ContainsAny(example.Summary[len(example.Summary)-1:], ".?") {
			t.Errorf("%s does not open with one whole sentence: %q", example.File, example.Summary)
		}
	}
	if _, ok := models.Find("thermostat.smt2"); ok {
		t.Error("a model is found under the extension of a script")
	}
}

func TestNoModelHasAWarning(t *testing.T) {
	for _, example := range models.All() {
		if !strings.HasSuffix(example.File, ".drh") {
			continue
		}
		model, err := drh.Parse(example.File, []byte(example.Text), drh.Options{})
		if err != nil {
			t.Error(err)
		} else if model.Warnings != nil {
			t.Error(model.Warnings)
		}
	}
}
