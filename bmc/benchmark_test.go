package bmc_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/solver"
)

func refuteRepeatedly(b *testing.B, text string) {
	b.Helper()
	b.ReportAllocs()
	for b.Loop() {
		if result := check(b, parse(b, text, drh.Options{}), 0, 0); result.Verdict != solver.Unsat {
			b.Fatal(result.Verdict, result.Reason)
		}
	}
}

// BenchmarkLinearChain passes a disturbance down a chain in which each start is uncertain.
func BenchmarkLinearChain(b *testing.B) {
	for _, n := range []int{100, 1000, 10_000} {
		var text strings.Builder
		text.WriteString("input [0, 1] u; x0' = u - x0; x0(0) = 0; time in [0, 10];\n")
		for i := 1; i < n; i++ {
			fmt.Fprintf(&text, "x%d' = x%d - x%[1]d; x%[1]d(0) in [0, 0.1];\n", i, i-1)
		}
		fmt.Fprintf(&text, "goal: x3 + x%d >= 1.11;", n-1)
		b.Run(fmt.Sprint(n), func(b *testing.B) { refuteRepeatedly(b, text.String()) })
	}
}

// BenchmarkStiffBinding has a ligand that binds fast, at an uncertain rate, and is cleared slowly.
func BenchmarkStiffBinding(b *testing.B) {
	for _, fast := range []string{"1e3", "1e9"} {
		b.Run(fast, func(b *testing.B) {
			refuteRepeatedly(b, `k in [0.95, 1.05]; binding = `+fast+` * (k * L * R - C);
				L' = -binding - L / 10; R' = -binding; C' = binding;
				L(0) = 1; R(0) = 1; C(0) = 0; time in [0, 20]; goal: C >= 0.4;`)
		})
	}
}
