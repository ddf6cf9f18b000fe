package bmc_test

import (
	"context"
	"fmt"
	"log"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
)

func Example() {
	const text = `
		[0, 10] x; [0, 5] time;
		{ mode 1; invt: x <= 2; flow: d/dt[x] = x;  jump: x = 2 ==> @2 true; }
		{ mode 2;               flow: d/dt[x] = -1; jump: }
		init: @1 (x = 1);
		goal: @2 (x = 0.5);`
	model, err := drh.Parse("growth.drh", []byte(text), drh.Options{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := bmc.Check(context.Background(), model, bmc.Options{MaxDepth: 3})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Verdict)
	for i, step := range result.Witness.Steps {
		fmt.Printf("mode %s for %.4f\n", result.Witness.ModeNames(i)[0], step.Duration)
	}
	// Output:
	// delta-sat
	// mode 1 for 0.6931
	// mode 2 for 1.5000
}
