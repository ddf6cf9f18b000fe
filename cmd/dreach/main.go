// Dreach decides whether a hybrid system can reach a goal within a number of jumps,
// and solves SMT-LIB scripts over the reals with differential equations.
//
// Run "dreach --help" for its commands and flags.
package main

import (
	"os"

	"github.com/dreach-go/dreach/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args)) }
