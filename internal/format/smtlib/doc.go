// Package smtlib reads and prints SMT-LIB scripts: version 2.6 of the standard (Barrett,
// Fontaine and Tinelli) for reals and integers, with the dialects of dReal3 and dReal4.
//
// It promises that a term means what its text says, that text it does not support is refused
// with its place, and that what it prints reads back with the same meaning. It assumes nothing
// of its input; docs/scripts.md gives the limits.
//
// The reader descends recursively and builds smt terms as it goes. Names are resolved at once,
// and a variable is its pointer, so neither let nor a defined function can capture one. The
// reader keeps the declarations and their scopes; all else is handed on as a [Command].
package smtlib
