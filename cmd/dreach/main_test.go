package main

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/dreach-go/dreach/models"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"dreach": main, "dReach": main, "dReal": main})
}

func runScripts(t *testing.T, dir string) {
	testscript.Run(t, testscript.Params{
		Dir:                 dir,
		RequireExplicitExec: true,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": exits, "resave": resave, "repeat": repeat, "same": same, "edit": edit, "halve": halve,
		},
		Setup: func(env *testscript.Env) error {
			contrib, err := filepath.Abs("../../contrib")
			env.Setenv("CONTRIB", contrib)
			return err
		},
	})
}

func TestScripts(t *testing.T) { runScripts(t, "testdata") }

// exits CODE PROGRAM ARGS… runs a program that must end with that code.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	got := "exit status 0"
	if err := ts.Exec(args[1], args[2:]...); err != nil {
		got = err.Error()
	}
	if got != "exit status "+args[0] {
		ts.Fatalf("got %s, want %s", got, args[0])
	}
}

// resave HOW FROM TO writes a file as some editor would.
func resave(ts *testscript.TestScript, _ bool, args []string) {
	text := ts.ReadFile(args[1])
	wide := func(order binary.AppendByteOrder, text string) string {
		var data []byte
		for _, unit := range utf16.Encode([]rune(text)) {
			data = order.AppendUint16(data, unit)
		}
		return string(data)
	}
	saved, known := map[string]string{
		"bom": "\uFEFF" + text, "crlf": strings.ReplaceAll(text, "\n", "\r\n"), "cr": strings.ReplaceAll(text, "\n", "\r"),
		"utf16le": wide(binary.LittleEndian, "\uFEFF"+text), "utf16be": wide(binary.BigEndian, "\uFEFF"+text),
		"latin1": strings.ReplaceAll(text, "é", "\xe9"), "unended": strings.TrimSpace(text), "padded": text + " \n\n",
		"pasted": strings.NewReplacer("'", "′", " -", " −", " ", "\u00A0").Replace(text),
	}[args[0]]
	if !known {
		ts.Fatalf("unknown way to save: %s", args[0])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[2]), []byte(saved), 0o666))
}

// repeat FILE TEXT COUNT [TEXT COUNT]… writes a large file.
func repeat(ts *testscript.TestScript, _ bool, args []string) {
	var text strings.Builder
	for i := 1; i+1 < len(args); i += 2 {
		count, err := strconv.Atoi(args[i+1])
		ts.Check(err)
		text.WriteString(strings.Repeat(args[i], count))
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(text.String()), 0o666))
}

// Each bundled example states commands and their verdicts. For a model, the formula of
// the last depth must give the same verdict.
func TestExamplesGiveTheirAnswers(t *testing.T) {
	dir := t.TempDir()
	for _, example := range models.All() {
		script := "exec dreach examples " + example.Name + "\n"
		claims := regexp.MustCompile(`(?m)^[/; ]+(dreach .*?) +=> (\S+)$`).FindAllStringSubmatch(example.Text, -1)
		if claims == nil {
			t.Errorf("%s states no answer", example.File)
		}
		for _, claim := range claims {
			script += fmt.Sprintf("exec %s --json\nstdout '^{\"verdict\":\"%s\"'\n! stderr 'rror|reads|brackets'\n", claim[1], claim[2])
			if strings.HasSuffix(example.File, ".drh") && !strings.Contains(claim[1], "mize") {
				script += "same " + claim[2] + " " + strings.TrimPrefix(claim[1], "dreach ") + "\n"
			}
		}
		if err := os.WriteFile(filepath.Join(dir, example.Name+".txtar"), []byte(script), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	runScripts(t, dir)
}

// same VERDICT -k N ARGS… encodes the depth at which the last command ended, and solves that.
func same(ts *testscript.TestScript, _ bool, args []string) {
	depth := regexp.MustCompile(`"depth":(\d+)`).FindStringSubmatch(ts.ReadFile("stdout"))[1]
	ts.Check(ts.Exec("dreach", append([]string{"encode", "-k", depth}, args[3:]...)...))
	ts.Check(os.WriteFile(ts.MkAbs("encoded.smt2"), []byte(ts.ReadFile("stdout")), 0o666))
	ts.Check(ts.Exec("dreach", "solve", "encoded.smt2"))
	if got := ts.ReadFile("stdout"); !strings.HasPrefix(got, args[0]) {
		ts.Fatalf("the formula for depth %s gives %s, want %s", depth, got, args[0])
	}
}

// edit FROM TO OLD NEW copies a file with one change.
func edit(ts *testscript.TestScript, _ bool, args []string) {
	text := ts.ReadFile(args[0])
	if !strings.Contains(text, args[2]) {
		ts.Fatalf("%s does not hold %s", args[0], args[2])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), []byte(strings.Replace(text, args[2], args[3], 1)), 0o666))
}

// halve FILE cuts a file off in the middle.
func halve(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.Truncate(ts.MkAbs(args[0]), int64(len(ts.ReadFile(args[0]))/2)))
}

// In a tutorial, a block marked drh is a file that is named in its first line. One marked
// console has commands, each followed by lines that it must print; … stands for any text.
func TestTutorials(t *testing.T) {
	dir := t.TempDir()
	pages, err := filepath.Glob("../../docs/tutorial-*.md")
	if err != nil || len(pages) == 0 {
		t.Fatalf("found no tutorials: %v", err)
	}
	for _, page := range append(pages, "../../README.md", "../../docs/language.md") {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		var commands, files string
		for _, block := range regexp.MustCompile("(?s)```(drh|console)\n(.*?)```").FindAllStringSubmatch(strings.ReplaceAll(string(text), "\r", ""), -1) {
			if block[1] == "drh" {
				files += "-- " + strings.Fields(block[2])[1] + " --\n" + block[2]
				continue
			}
			for line := range strings.Lines(block[2]) {
				if command, ok := strings.CutPrefix(line, "$ "); ok {
					commands += "exec " + command
				} else {
					pattern := strings.NewReplacer("…", ".*", "'", "''").Replace(regexp.QuoteMeta(strings.Join(strings.Fields(line), " ")))
					commands += "stdout '^" + strings.ReplaceAll(pattern, " ", " +") + "$'\n"
				}
			}
		}
		if err := os.WriteFile(filepath.Join(dir, filepath.Base(page)+".txtar"), []byte(commands+files), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	runScripts(t, dir)
}
