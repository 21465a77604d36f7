//go:build unix

// Command bench measures epidyn beside its peers, checks that their answers agree, and prints the
// tables of docs/performance.md. Run it inside the repository:
//
//	go run ./bench [-runs N] [SECTION ...]
//
// The sections are scaling, peers, continuation and memory. A peer that is not installed is left out.
// The exit status is 1 if answers disagree or a program fails. A missed target is only marked.
package main

import (
	"embed"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/kernel"
)

//go:embed peers
var peerFiles embed.FS

// bench is one run, in a folder that holds the peers and the programs built from them.
type bench struct {
	folder string
	runs   int
	failed bool
}

type section struct {
	name string
	run  func(*bench)
}

// Scaling comes first: a child's peak memory counts its parent's, which is still small then.
var sections = []section{
	{"scaling", (*bench).scaling}, {"peers", (*bench).peers}, {"continuation", (*bench).continuation}, {"memory", (*bench).memory},
}

func main() {
	log.SetFlags(0)
	runs := flag.Int("runs", 5, "take the best of this many runs of each short program")
	flag.Parse()
	for _, name := range flag.Args() {
		if !slices.ContainsFunc(sections, func(s section) bool { return s.name == name }) {
			log.Fatalf("bench: there is no section %q", name)
		}
	}
	b := &bench{runs: max(*runs, 1)}
	if err := b.measure(flag.Args()); err != nil {
		log.Fatal("bench: ", err)
	}
	if b.failed {
		os.Exit(1)
	}
}

func (b *bench) measure(chosen []string) (err error) {
	if b.folder, err = os.MkdirTemp("", "epidyn-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(b.folder)
	peers, _ := fs.Sub(peerFiles, "peers")
	if err := os.CopyFS(b.folder, peers); err != nil {
		return err
	}
	build := exec.Command("go", "build", "-o", filepath.Join(b.folder, "epidyn"), "github.com/epidyn/epidyn/cmd/epidyn")
	if output, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("building epidyn: %w\n%s", err, output)
	}
	fmt.Printf("Measured on %s (%d cores, back end %s) with %s, best of %d runs.\n",
		processor(), runtime.NumCPU(), kernel.Available()[0], runtime.Version(), b.runs)
	for _, s := range sections {
		if len(chosen) == 0 || slices.Contains(chosen, s.name) {
			s.run(b)
		}
	}
	return nil
}

func processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo")
	if match := regexp.MustCompile(`model name\s*: (.*)`).FindSubmatch(info); match != nil {
		return string(match[1])
	}
	return runtime.GOARCH
}

// table starts a Markdown table under a heading.
func table(heading string, header ...string) {
	fmt.Printf("\n### %s\n\n", heading)
	row(header...)
	fmt.Println(strings.Repeat("|---", len(header)) + "|")
}

func row(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

// target words a goal and whether it was met.
func target(goal string, met bool) string {
	if met {
		return goal + ": met"
	}
	return goal + ": **missed**"
}

func seconds(s float64) string {
	if s < 1 {
		return fmt.Sprintf("%.3g ms", 1000*s)
	}
	return fmt.Sprintf("%.3g s", s)
}

func times(ratio float64) string {
	if ratio >= 100 {
		return fmt.Sprintf("%.0f×", ratio)
	}
	return fmt.Sprintf("%.3g×", ratio)
}
