package cli

import (
	"io"
	"strings"
	"testing"
)

func arrange(program, line string) (string, error) {
	con := newConsole(program, nil, io.Discard, io.Discard)
	parsed, err := parseLine(newApp(con), strings.Fields(line), &con.legacy)
	if err != nil {
		return "", err
	}
	return strings.Join(parsed.arranged()[1:], " "), nil
}

func TestFlagsMayStandAnywhere(t *testing.T) {
	for _, c := range []struct{ program, line, want string }{
		{"dreach", "m.drh -k 3 --json", "--k=3 --json -- m.drh"},
		{"dreach", "--json check m.drh w.json", "check --json -- m.drh w.json"},
		{"dreach", "-k10 -Dx=1 -p[1,2] m.drh", "--k=10 --D=x=1 --p=[1,2] -- m.drh"},
		{"dreach", "--goal -x>1 -precision=0.1 -", "--goal=-x>1 --precision=0.1 -- -"},
		{"dreach", "-- -k check", "-- -k check"},
		{"dreach", "simulate m.drh --runs 3 -h", "simulate --help"},
		{"dreach", "-zdk 4 m.drh", "--z --k=4 -- m.drh"},
		{"dreach", "m.drh --ode_order 20 --ode-cache --stat", "--stats -- m.drh"},
		{"dreach", "--proof p m.drh", "--proof=p -- m.drh"},
		{"dReach", "--proof m.drh -o", "-- m.drh"},
		{"dReach", "--proof=p m.drh", "--proof=p -- m.drh"},
		{"dReal", "--verbose debug s.smt2", "--verbose -- s.smt2"},
	} {
		if got, err := arrange(c.program, c.line); got != c.want {
			t.Errorf("%s %s: got %q, %v; want %q", c.program, c.line, got, err, c.want)
		}
	}
}

func FuzzCommandLine(f *testing.F) {
	for _, line := range []string{"m.drh -k 3", "-zdk4 - -- --", "help --=", "---", "-p[1] --verbose", "check -D"} {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		_, err := arrange("dReach", line)
		if err != nil && err.Error() == "" {
			t.Error("the error has no message")
		}
	})
}
