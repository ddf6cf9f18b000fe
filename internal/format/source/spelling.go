package source

import (
	"fmt"
	"iter"
	"strings"
	"unicode"
)

// Suggest returns `; did you mean "x"?` for the known name that is nearest to a
// misspelt one, or "" if none is near.
func Suggest(name string, known iter.Seq[string]) string {
	const longest = 100 // the distance is quadratic in the length
	best, least := "", min(len(name)-1, 1+len(name)/4, 3)+1
	for candidate := range known {
		if len(name) > longest || len(candidate) > len(name)+least {
			continue
		}
		d := distance(strings.ToLower(name), strings.ToLower(candidate))
		if d < least || d == least && candidate < best {
			best, least = candidate, d
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", best)
}

// distance counts insertions, deletions, changes and swaps of neighbours.
func distance(a, b string) int {
	rows := make([][]int, len(a)+1)
	for i := range rows {
		rows[i] = make([]int, len(b)+1)
		for j := range rows[i] {
			switch {
			case i == 0 || j == 0:
				rows[i][j] = i + j
			case a[i-1] == b[j-1]:
				rows[i][j] = rows[i-1][j-1]
			default:
				rows[i][j] = 1 + min(rows[i-1][j], rows[i][j-1], rows[i-1][j-1])
				if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
					rows[i][j] = min(rows[i][j], rows[i-2][j-2]+1)
				}
			}
		}
	}
	return rows[len(a)][len(b)]
}

// Plain returns the ASCII that a typographic character stands for, or "".
func Plain(r rune) string {
	switch r {
	case '′', '’', '‘', '´', 'ʹ':
		return "'"
	case '−', '–', '—', '‐', '‑':
		return "-"
	case '×', '·', '⋅', '∗':
		return "*"
	case '≤':
		return "<="
	case '≥':
		return ">="
	case '\u200B', '\u2060', '\uFEFF':
		return " "
	}
	if unicode.IsSpace(r) {
		return " "
	}
	return ""
}

// Stray describes a character that has no place in the language.
func Stray(r rune) string { return fmt.Sprintf("unexpected character %q (%U)", r, r) }
