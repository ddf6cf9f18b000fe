//go:build !linux && !darwin

package memory

func systemBudget(usage) int64 { return unlimited }
