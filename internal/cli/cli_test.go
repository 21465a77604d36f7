package cli

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/epidyn/epidyn/internal/testenv"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"epidyn": func() { os.Exit(Main()) }})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata"})
}

func run(ctx context.Context, args ...string) (status int, stdout, stderr string) {
	var out, errs bytes.Buffer
	status = Run(ctx, args, &out, &errs)
	return status, out.String(), errs.String()
}

func TestExitStatus(t *testing.T) {
	t.Chdir(t.TempDir())
	files := map[string]string{
		"false.epi": "param a = 2\nclaim \"c\": a^2 < a\n",
		"blows.epi": "state x = 1\nx' = x^2\n",
		"typo.epi":  "state x = 1\nx' = -y\n",
	}
	for name, text := range files {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for line, want := range map[string]int{
		"r0 example:sir": 0, "--version": 0, "check false.epi": 1, "analyze false.epi": 0,
		"r0 typo.epi": 2, "r0": 2, "nonsense": 2, "r0 example:sir --nonsense": 2, "r0 example:sir --set x=1": 2,
		"r0 missing.epi": 2, "sweep example:sir --vary beta=2..1": 2, "simulate example:sir --backend gpu": 2,
		"simulate blows.epi --to 2": 3,
	} {
		if status, _, stderr := run(t.Context(), strings.Fields(line)...); status != want || (want > 1 && stderr == "") {
			t.Errorf("epidyn %s: status %d, want %d\n%s", line, status, want, stderr)
		}
	}
}

func TestAnInterruptedRunWritesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	dir := t.TempDir()
	status, _, _ := run(ctx, "analyze", "example:two-strain", "-o", filepath.Join(dir, "report.html"))
	if entries, _ := os.ReadDir(dir); status != exitInterrupted || len(entries) > 0 {
		t.Errorf("status %d, files %v", status, entries)
	}
}

func TestEveryCommandHasAnExample(t *testing.T) {
	for _, command := range new(app).root().Commands() {
		if !strings.Contains(command.Example, "epidyn "+command.Name()) {
			t.Errorf("%s has no example", command.Name())
		}
	}
}

var (
	fencedBlock = regexp.MustCompile("(?ms)^```(\\w+)\n(.*?)^```")
	shellWord   = regexp.MustCompile(`(?:'[^']*'|"[^"]*"|[^\s'"])+`)
	pageLink    = regexp.MustCompile(`\]\(([\w./-]+)(#[\w-]+)?\)`)
)

// TestManual runs the commands that the README and the manual show, and follows their links.
func TestManual(t *testing.T) {
	pages, _ := filepath.Glob(filepath.Join(testenv.Root(t), "docs", "*.md"))
	for _, page := range append(pages, filepath.Join(testenv.Root(t), "README.md")) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			data, err := os.ReadFile(page)
			if err != nil {
				t.Fatal(err)
			}
			text := strings.ReplaceAll(string(data), "\r", "")
			for _, link := range pageLink.FindAllStringSubmatch(text, -1) {
				if _, err := os.Stat(filepath.Join(filepath.Dir(page), link[1])); err != nil {
					t.Errorf("the link to %s is broken", link[1])
				}
			}
			t.Chdir(t.TempDir())
			for _, block := range fencedBlock.FindAllStringSubmatch(text, -1) {
				runBlock(t, block[1], block[2])
			}
		})
	}
}

func runBlock(t *testing.T, language, text string) {
	t.Helper()
	if _, err := os.Stat("model.epi"); err != nil && language == "epi" {
		if err := os.WriteFile("model.epi", []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		text, language = "epidyn convert model.epi -o converted.tex", "sh"
	}
	for line := range strings.Lines(strings.ReplaceAll(text, "\\\n", " ")) {
		line, remark, _ := strings.Cut(strings.TrimSpace(line), " #")
		if language != "sh" || !strings.HasPrefix(line, "epidyn ") || strings.HasPrefix(line, "epidyn serve") {
			continue
		}
		line, redirect, _ := strings.Cut(line, " > ")
		words := shellWord.FindAllString(line, -1)[1:]
		for i, word := range words {
			words[i] = strings.NewReplacer("'", "", `"`, "").Replace(word)
		}
		status, stdout, stderr := run(t.Context(), words...)
		if refuted := status == exitRefuted && words[0] == "check"; (status != exitDone && !refuted) || (strings.Contains(remark, "exits 1") && !refuted) {
			t.Errorf("%s: status %d\n%s", line, status, stderr)
		}
		if redirect != "" {
			if err := os.WriteFile(strings.TrimSpace(redirect), []byte(stdout), 0o600); err != nil {
				t.Fatal(err)
			}
		}
	}
}
