package cli

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	urfave "github.com/urfave/cli/v2"
)

// A commandLine is the arguments sorted by their kind. urfave/cli cannot do that: it stops
// reading flags at the first file, and knows nothing of the originals' ways.
type commandLine struct {
	command, flags, files []string

	help     bool
	given    []string // the names of the flags
	warnings []string

	known  map[string]urfave.Flag // those of all commands
	values map[string]string
}

// arranged returns the arguments as urfave/cli wants them.
func (l *commandLine) arranged() []string {
	line := append([]string{"dreach"}, l.command...)
	switch {
	case l.help:
		return append(line, "--help")
	case l.files == nil:
		return append(line, l.flags...)
	}
	return slices.Concat(line, l.flags, []string{"--"}, l.files)
}

func parseLine(app *urfave.App, args []string, old *legacy) (*commandLine, error) {
	l := &commandLine{known: knownFlags(app), values: map[string]string{}}
	for len(args) > 0 {
		arg := args[0]
		args = args[1:]
		first := l.command == nil && l.files == nil
		switch {
		case arg == "--":
			l.files = append(l.files, args...)
			args = nil
		case first && app.Command(arg) != nil:
			l.command = []string{arg}
		case first && arg == "help" && !isFile(arg):
			l.help = true
		case arg == "-" || !strings.HasPrefix(arg, "-"):
			if l.files == nil {
				old.afterModel = args
			}
			l.files = append(l.files, arg)
		case l.isCluster(arg):
			args = append([]string{arg[:2], "-" + arg[2:]}, args...)
		default:
			used, err := l.addFlag(arg, args, old)
			if err != nil {
				return nil, err
			}
			args = args[used:]
		}
	}
	return l, l.findSlip(app)
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

func knownFlags(app *urfave.App) map[string]urfave.Flag {
	flags := slices.Clone(app.Flags)
	for _, command := range app.Commands {
		flags = append(flags, command.Flags...)
	}
	known := map[string]urfave.Flag{}
	for _, flag := range flags {
		for _, name := range flag.Names() {
			known[name] = flag
		}
	}
	return known
}

func (l *commandLine) takesValue(name string) bool {
	_, isToggle := l.known[name].(*urfave.BoolFlag)
	return l.known[name] != nil && !isToggle
}

// cluster matches dReach's flags as getopts reads them, such as -zd or -dk10.
var cluster = regexp.MustCompile(`^-[zdrncio]+([zdrncio]|[kulp]([^a-zA-Z].*)?)$`)

func (l *commandLine) isCluster(arg string) bool {
	return cluster.MatchString(arg) && l.known[arg[1:]] == nil
}

// addFlag returns how many of the arguments that follow belong to the flag.
func (l *commandLine) addFlag(arg string, rest []string, old *legacy) (used int, err error) {
	name, value, hasValue := l.split(arg)
	name, used, err = old.translate(name, hasValue, rest)
	switch {
	case err != nil || name == "":
		return used, err
	case name == "help":
		l.help = true
		return used, nil
	case !hasValue && !l.takesValue(name):
		l.given = append(l.given, name)
		l.flags = append(l.flags, "--"+name)
		return used, nil
	case !hasValue && (len(rest) == 0 || l.isLongFlag(rest[0])):
		return 0, fmt.Errorf("the flag %s needs a value", arg)
	case !hasValue:
		value = rest[0]
		used = 1
	}
	_, repeatable := l.known[name].(repeatableFlag)
	earlier, given := l.values[name]
	if given && earlier != value && !repeatable {
		l.warnings = append(l.warnings, dashed(name)+" is given more than once, and only its last value counts")
	}
	if value == "" {
		l.warnings = append(l.warnings, dashed(name)+" is given an empty value")
	}
	l.values[name] = value
	l.given = append(l.given, name)
	l.flags = append(l.flags, "--"+name+"="+value)
	return used, nil
}

// isLongFlag tells a flag from a value that begins with a dash, such as a negative number.
func (l *commandLine) isLongFlag(arg string) bool {
	name, isLong := strings.CutPrefix(arg, "--")
	name, _, _ = strings.Cut(name, "=")
	return isLong && len(name) > 1 && l.known[name] != nil
}

// split also understands a value that touches a one-letter flag, as in -k10 or -p[1,2].
func (l *commandLine) split(arg string) (name, value string, hasValue bool) {
	name, value, hasValue = strings.Cut(strings.TrimLeft(arg, "-"), "=")
	if l.known[name] == nil && arg[1] != '-' && len(name) > 1 && l.takesValue(name[:1]) {
		if name[0] == 'D' || name[1] <= '9' || name[1] == '[' {
			return name[:1], arg[2:], true
		}
	}
	return strings.ReplaceAll(name, "_", "-"), value, hasValue
}

func dashed(flag string) string {
	if len(flag) == 1 {
		return "-" + flag
	}
	return "--" + flag
}

// onlyFile returns the one argument of a command that works on one file.
func onlyFile(args []string) (string, error) {
	switch len(args) {
	case 0:
		return "", errors.New("expected one file, but got none; see dreach --help")
	case 1:
		return args[0], nil
	}
	return "", fmt.Errorf("expected one file, but got %d: %q; see dreach --help", len(args), args)
}
