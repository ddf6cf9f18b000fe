package cli

import (
	"fmt"
	"slices"
	"strings"

	urfave "github.com/urfave/cli/v2"
)

// arrange puts the command first, then the flags, then the files, since urfave/cli
// stops reading flags at the first file. It also translates the originals' flags.
func arrange(app *urfave.App, args []string, old *legacy) ([]string, error) {
	takesValue := knownFlags(app)
	var command, options, files []string
	for i := 0; i < len(args); i++ {
		arg := args[i]
		if arg == "--" {
			files = append(files, args[i+1:]...)
			break
		}
		if command == nil && files == nil && app.Command(arg) != nil {
			command = []string{arg}
			continue
		}
		if arg == "-" || !strings.HasPrefix(arg, "-") {
			if files == nil {
				old.afterModel = args[i+1:]
			}
			files = append(files, arg)
			continue
		}
		name, value, hasValue := splitFlag(arg, takesValue)
		name, skipped, err := old.translate(name, hasValue, args[i+1:])
		i += skipped
		switch {
		case err != nil:
			return nil, err
		case name == "":
		case hasValue:
			options = append(options, "--"+name+"="+value)
		case !takesValue[name]:
			options = append(options, "--"+name)
		case i+1 == len(args):
			return nil, fmt.Errorf("the flag %s needs a value", arg)
		default:
			i++
			options = append(options, "--"+name+"="+args[i])
		}
	}
	if files != nil {
		options = append(options, "--")
	}
	return slices.Concat(command, options, files), nil
}

// knownFlags tells, for each flag of any command, whether it takes a value.
func knownFlags(app *urfave.App) map[string]bool {
	flags := slices.Clone(app.Flags)
	for _, command := range app.Commands {
		flags = append(flags, command.Flags...)
	}
	takesValue := map[string]bool{}
	for _, flag := range flags {
		_, isToggle := flag.(*urfave.BoolFlag)
		for _, name := range flag.Names() {
			takesValue[name] = !isToggle
		}
	}
	return takesValue
}

// splitFlag also understands a value that touches a one-letter flag, as in -k10.
func splitFlag(arg string, takesValue map[string]bool) (name, value string, hasValue bool) {
	name, value, hasValue = strings.Cut(strings.TrimLeft(arg, "-"), "=")
	_, known := takesValue[name]
	if !known && arg[1] != '-' && len(name) > 1 && takesValue[name[:1]] && (name[0] == 'D' || name[1] <= '9') {
		return name[:1], arg[2:], true
	}
	return strings.ReplaceAll(name, "_", "-"), value, hasValue
}

// onlyFile returns the one argument of a command that works on one file.
func onlyFile(args []string) (string, error) {
	if len(args) != 1 {
		return "", fmt.Errorf("expected one file, but got %d; see dreach --help", len(args))
	}
	return args[0], nil
}
