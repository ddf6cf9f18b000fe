// Package smt holds the one expression type of dreach: terms and formulas over
// the reals, with ordinary differential equations.
//
// A [Term] is immutable, so it may be shared between formulas and goroutines.
// Constants are exact rationals. A variable is identified by its pointer; its
// name serves only for printing.
//
// Constructors never panic. A term built from operands of the wrong sort or
// number is invalid, as is every term built on it, and [Term.Err] says why.
package smt
