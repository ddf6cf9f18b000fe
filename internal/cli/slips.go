package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	urfave "github.com/urfave/cli/v2"

	"github.com/dreach-go/dreach/internal/format/source"
)

// findSlip returns an error, with the likely correction, for a command or a flag that does not exist.
func (l *commandLine) findSlip(app *urfave.App) error {
	if l.help {
		return nil
	}
	if l.command == nil && len(l.files) > 0 && !isFile(l.files[0]) && extension(l.files[0]) == "" {
		var commands []string
		for _, command := range app.Commands {
			commands = append(commands, command.Name)
		}
		hint := source.Suggest(l.files[0], slices.Values(commands))
		if hint != "" {
			return fmt.Errorf("there is no command %q%s", l.files[0], hint)
		}
	}
	taken := namesOf(append(slices.Clip(app.Flags), urfave.VersionFlag))
	if l.command != nil {
		taken = namesOf(app.Command(l.command[0]).Flags)
	}
	for _, name := range l.given {
		if !slices.Contains(taken, name) {
			return l.strayFlag(app, name, taken)
		}
	}
	return nil
}

func (l *commandLine) strayFlag(app *urfave.App, name string, taken []string) error {
	asked := strings.Join(append([]string{"dreach"}, l.command...), " ")
	if l.known[name] == nil {
		var spellings []string
		for _, other := range taken {
			if len(other) > 1 { // a letter is near to everything
				spellings = append(spellings, dashed(other))
			}
		}
		hint := cmp.Or(source.Suggest(dashed(name), slices.Values(spellings)), "; see "+asked+" --help")
		return fmt.Errorf("there is no flag %s%s", dashed(name), hint)
	}
	for _, command := range app.Commands {
		if l.command == nil && slices.Contains(namesOf(command.Flags), name) {
			return fmt.Errorf("%s is a flag of dreach %s; see dreach %[2]s --help", dashed(name), command.Name)
		}
	}
	return fmt.Errorf("%s does not take %s; see %[1]s --help", asked, dashed(name))
}

func namesOf(flags []urfave.Flag) (names []string) {
	for _, flag := range flags {
		names = append(names, flag.Names()...)
	}
	return names
}
