//go:build unix

package main

import (
	"fmt"
	"math"
	"strings"
)

func megabytes(size float64) string { return fmt.Sprintf("%.0f MB", size) }

func (b *bench) scaling() {
	b.tenfold()
	table("Single runs", "Run", "Measured", "Target")
	b.threads()
	start := b.run("./epidyn sweep example:sirs-treatment --vary delta=3.6 --of lyapunov --transient 8 --steps 8 --threads 1")
	row("start-up, parsing and compiling", seconds(start.cpu), target("under 20 ms", start.cpu < 0.02))
	b.longOrbit()

	b.write("ages.epi", ageModel(25))
	for _, command := range []string{"simulate ages.epi --to 3650", "r0 ages.epi", "equilibria ages.epi"} {
		c := b.run("./epidyn " + command + " --json --threads 1")
		row("`"+strings.Fields(command)[0]+"` of an age-structured SEIR model with 100 states", seconds(c.cpu), target("under 10 s", c.cpu < 10))
	}
}

func (b *bench) threads() {
	const sweep = "./epidyn sweep example:sirs-treatment --vary delta=3.5..4.3:512 --vary beta=0.8..0.86:256" + exponentFlags
	gain := b.run(sweep+" --threads 1").wall / b.run(sweep+" --threads 2").wall
	row("two threads against one, by the clock", times(gain), target("1.7×", gain >= 1.7))
}

func (b *bench) longOrbit() {
	const steps = 100_000_003
	ours := b.run(fmt.Sprintf("./epidyn simulate example:sirs-treatment --set delta=4.3 --of I --to %d --every %[1]d --csv --threads 1", steps))
	values := column(b.read("out"), ",", -1)
	if !b.compileC("orbit", 1) {
		return
	}
	ratio := ours.cpu / b.run(fmt.Sprint("./peer 4.3 ", steps)).cpu
	answers := b.compare(agreement{relative: 1e-9, share: 1}, values[max(len(values)-1, 0):], column(b.read("out"), " ", 0), 1)
	row("one orbit of 10⁸ steps against scalar C (answers: "+answers+")", times(ratio), target("within 2×", ratio <= 2))
}

// tenfold runs each kind of work at two sizes.
func (b *bench) tenfold() {
	table("Ten times the work", "More of", "Sizes", "Processor time", "Ratio", "Peak memory")
	for _, work := range []struct {
		what, command string
		size          int
	}{
		{"cells", "sweep example:sirs-treatment --vary delta=3.5..4.3:%d --vary beta=0.8..0.86:128" + exponentFlags, 128},
		{"steps", "sweep example:sirs-treatment --vary delta=3.5..4.3:1024 --of lyapunov --transient 5000 --steps %d", 200_000},
		{"samples", "sensitivity example:two-strain --of I2(100) --method prcc --samples %d", 10_000},
		{"data rows", "fit example:sirs-treatment rows%d.csv --discretize none --time t --free beta,gamma --observe cases=I", 1000},
	} {
		var costs [2]cost
		for i, size := range []int{work.size, 10 * work.size} {
			if work.what == "data rows" {
				b.writeRows(size)
			}
			costs[i] = b.run("./epidyn " + fmt.Sprintf(work.command, size) + " --threads 1")
		}
		row(work.what, fmt.Sprintf("%d, %d", work.size, 10*work.size), seconds(costs[0].cpu)+", "+seconds(costs[1].cpu),
			times(costs[1].cpu/costs[0].cpu), megabytes(costs[0].memory)+", "+megabytes(costs[1].memory))
	}
}

// writeRows saves an orbit with a ripple on it, as data to fit.
func (b *bench) writeRows(count int) {
	gap := 50 / float64(count)
	if !b.has("data rows", fmt.Sprintf("./epidyn simulate example:sirs-treatment --discretize none --set beta=0.9 --of I --to 50 --every %g --csv", gap)) {
		return
	}
	var text strings.Builder
	text.WriteString("t,cases\n")
	for k, cases := range afterFirst(column(b.read("out"), ",", 1)) {
		fmt.Fprintf(&text, "%.6f,%.6f\n", float64(k)*gap, cases+0.3*math.Sin(float64(k*k)))
	}
	b.write(fmt.Sprintf("rows%d.csv", count), text.String())
}

func (b *bench) memory() {
	table("Memory", "Run", "Processor time", "Peak memory", "Target")
	c := b.run("./epidyn sweep example:sirs-treatment --vary delta=3.5..4.57:4096 --vary beta=0.8..0.86:4096 --transient 500 --steps 500 -o periods.png")
	row("period map of 4096 × 4096 cells, 500 + 500 steps, drawn as PNG", seconds(c.cpu), megabytes(c.memory), target("1 GB", c.memory <= 1000))
}

// ageModel is an SEIR model with births, ageing, and most contacts between similar ages.
func ageModel(groups int) string {
	var text strings.Builder
	text.WriteString("param beta = 0.06\nparam sigma = 0.2\nparam gamma = 0.1\nparam ageing = 1/(3*365)\n-> S1 : 1000*ageing\n")
	var infected []string
	for a := 1; a <= groups; a++ {
		fmt.Fprintf(&text, "state S%d = 999\nstate E%[1]d = 0\nstate I%[1]d = 1\nstate R%[1]d = 0\n", a)
		var contacts []string
		for other := 1; other <= groups; other++ {
			contacts = append(contacts, fmt.Sprintf("%.4f*I%d", 1/(1+math.Abs(float64(a-other))), other))
		}
		fmt.Fprintf(&text, "S%d -> E%[1]d : beta*S%[1]d*(%s)/1000\n", a, strings.Join(contacts, " + "))
		fmt.Fprintf(&text, "E%d -> I%[1]d : sigma*E%[1]d\nI%[1]d -> R%[1]d : gamma*I%[1]d\n", a)
		for _, class := range "SEIR" {
			older := fmt.Sprintf("%c%d", class, a+1)
			if a == groups {
				older = ""
			}
			fmt.Fprintf(&text, "%c%d -> %s : ageing*%[1]c%[2]d\n", class, a, older)
		}
		infected = append(infected, fmt.Sprintf("E%d, I%[1]d", a))
	}
	return text.String() + "infected " + strings.Join(infected, ", ") + "\n"
}
