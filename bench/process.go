//go:build unix

package main

import (
	"bytes"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// longRun is the processor time, in seconds, from which a program is run only once.
const longRun = 4

// cost is the least that a program took over several runs: seconds and megabytes.
type cost struct{ cpu, wall, memory float64 }

// run times a command line, whose words are separated by spaces. Its output goes to the file "out".
func (b *bench) run(line string) cost {
	best := cost{math.Inf(1), math.Inf(1), math.Inf(1)}
	for range b.runs {
		c, err := b.once(line)
		if err != nil {
			log.Printf("bench: %s: %v", line, err)
			b.failed = true
			return cost{math.NaN(), math.NaN(), math.NaN()}
		}
		best = cost{min(best.cpu, c.cpu), min(best.wall, c.wall), min(best.memory, c.memory)}
		if c.cpu > longRun {
			break
		}
	}
	return best
}

func (b *bench) once(line string) (cost, error) {
	line, input, _ := strings.Cut(line, " < ")
	words := strings.Fields(line)
	out, err := os.Create(filepath.Join(b.folder, "out"))
	if err != nil {
		return cost{}, err
	}
	defer out.Close()
	var complaints bytes.Buffer
	cmd := exec.Command(words[0], words[1:]...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = b.folder, out, &complaints
	if input != "" {
		cmd.Stdin = strings.NewReader(b.read(input))
	}
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return cost{}, fmt.Errorf("%w\n%s", err, &complaints)
	}
	state := cmd.ProcessState
	megabytes := float64(state.SysUsage().(*syscall.Rusage).Maxrss) / 1024
	if runtime.GOOS == "darwin" {
		megabytes /= 1024
	}
	return cost{(state.UserTime() + state.SystemTime()).Seconds(), time.Since(start).Seconds(), megabytes}, nil
}

// has reports whether a command succeeds, and says what is left out if it does not.
func (b *bench) has(peer, line string) bool {
	_, err := b.once(line)
	if err != nil {
		log.Printf("bench: leaving out %s: %s: %v", peer, line, err)
	}
	return err == nil
}

// python returns an interpreter that has the module, or "". Debian's packages serve /usr/bin/python3.
func (b *bench) python(module string) string {
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.Command(python, "-c", "import "+module).Run() == nil {
			return python
		}
	}
	log.Printf("bench: leaving out %s, which no Python has", module)
	return ""
}

func (b *bench) read(name string) string {
	data, err := os.ReadFile(filepath.Join(b.folder, name))
	if err != nil {
		log.Print("bench: ", err)
		b.failed = true
	}
	return string(data)
}

func (b *bench) write(name, text string) {
	if err := os.WriteFile(filepath.Join(b.folder, name), []byte(text), 0o600); err != nil {
		log.Print("bench: ", err)
		b.failed = true
	}
}

// column reads one field of each line as a number, NaN where it is none. A negative index counts from the end.
func column(text, separator string, index int) (values []float64) {
	for line := range strings.Lines(text) {
		fields := strings.Split(strings.TrimSpace(line), separator)
		value, err := strconv.ParseFloat(fields[(index+len(fields))%len(fields)], 64)
		if err != nil {
			value = math.NaN()
		}
		values = append(values, value)
	}
	return values
}

// afterFirst drops a header.
func afterFirst(values []float64) []float64 { return values[min(1, len(values)):] }

// agreement says how close two programs' answers must be.
type agreement struct {
	absolute, relative float64
	// share of the values must agree. Chaotic orbits part ways with the first rounding, so their
	// exponents agree only statistically.
	share float64
}

// check compares theirs with every stride-th of ours.
func (a agreement) check(ours, theirs []float64, stride int) (text string, ok bool) {
	if len(ours) == 0 || len(theirs) != (len(ours)+stride-1)/stride {
		return fmt.Sprintf("**%d values against %d**", len(theirs), len(ours)), false
	}
	agreeing := 0
	for i, their := range theirs {
		our := ours[i*stride]
		if math.Abs(our-their) <= a.absolute+a.relative*math.Abs(our) || (math.IsNaN(our) && math.IsNaN(their-their)) {
			agreeing++
		}
	}
	share := float64(agreeing) / float64(len(theirs))
	text = fmt.Sprintf("%.4g%% within %g", 100*share, max(a.absolute, a.relative))
	if share < a.share {
		return "**only " + text + "**", false
	}
	return text, true
}

func (b *bench) compare(a agreement, ours, theirs []float64, stride int) string {
	text, ok := a.check(ours, theirs, stride)
	b.failed = b.failed || !ok
	return text
}
