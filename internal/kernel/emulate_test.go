package kernel

import (
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/testenv"
)

// emulator executes objdump's reading of emitted code, by the meaning that Intel's manual gives each
// mnemonic. It shares nothing with the encoder, and so tests a back end that the processor lacks.
type emulator struct {
	t       *testing.T
	lanes   int
	lines   []line
	pool    []float64
	frame   []float64
	vectors map[string][]uint64
	scalars map[string]uint64
	zero    bool
	carry   bool
}

type line struct {
	address  uint64
	mnemonic string
	operands []string
}

func disassemble(t *testing.T, code []byte) []line {
	file := filepath.Join(t.TempDir(), "code")
	if err := os.WriteFile(file, code, 0o600); err != nil {
		t.Fatal(err)
	}
	objdump := testenv.Program(t, "objdump")
	text, err := exec.Command(objdump, "-D", "-b", "binary", "-m", "i386:x86-64", "-M", "intel", "--no-show-raw-insn", file).Output()
	if err != nil {
		testenv.Missing(t, "GNU objdump for x86-64")
	}
	var lines []line
	for row := range strings.Lines(string(text)) {
		if address, rest, ok := strings.Cut(strings.TrimSpace(row), ":\t"); ok {
			mnemonic, operands, _ := strings.Cut(rest, " ")
			lines = append(lines, line{number("0x" + address), mnemonic, strings.Split(strings.TrimSpace(operands), ",")})
		}
	}
	return lines
}

func number(text string) uint64 {
	n, err := strconv.ParseUint(text, 0, 64)
	if err != nil {
		panic(err)
	}
	return n
}

func (m *emulator) prepare([]float64) {}

func (m *emulator) run(frame []float64, _, steps int) {
	m.frame, m.vectors, m.scalars = frame, map[string][]uint64{}, map[string]uint64{"rcx": uint64(steps)}
	for next := 0; ; {
		l := m.lines[next]
		next++
		if taken, jumps := map[string]bool{"je": m.zero, "jne": !m.zero, "jb": m.carry}[l.mnemonic]; taken {
			next = slices.IndexFunc(m.lines, func(to line) bool { return to.address == number(l.operands[0]) })
		} else if strings.HasPrefix(l.mnemonic, "ret") {
			return
		} else if !jumps {
			m.execute(l.mnemonic, l.operands)
		}
	}
}

// vector is the storage behind a register or memory operand.
func (m *emulator) vector(operand string) []uint64 {
	if want := map[int]string{4: "ymm", 8: "zmm"}[m.lanes]; !strings.HasPrefix(strings.ToLower(operand), want) {
		m.t.Fatalf("%s is no full vector", operand)
	}
	if _, address, ok := strings.Cut(operand, "["); ok {
		base, offset, _ := strings.Cut(strings.TrimSuffix(address, "]"), "+")
		if number(offset)%uint64(8*m.lanes) != 0 {
			m.t.Fatalf("%s is not aligned", operand)
		}
		return bitsOf(map[string][]float64{"rdi": m.frame, "rsi": m.pool}[base])[number(offset)/8:][:m.lanes]
	}
	if m.vectors[operand] == nil {
		m.vectors[operand] = slices.Repeat([]uint64{0x4bad_4bad_4bad_4bad}, m.lanes)
	}
	return m.vectors[operand]
}

func (m *emulator) execute(mnemonic string, operands []string) {
	switch to := operands[0]; {
	case mnemonic == "vzeroupper":
	case mnemonic == "dec":
		m.scalars[to]--
		m.zero = m.scalars[to] == 0
	case mnemonic == "cmp":
		m.zero = m.scalars[to] == number(operands[1])
	case mnemonic == "kortestb":
		m.carry = m.scalars[to]|m.scalars[operands[1]] == 0xff
	case to == "eax" || to[0] == 'k':
		m.scalars[to] = 0
		for lane := range m.lanes {
			m.scalars[to] |= m.lane(mnemonic, operands, lane) >> 63 << lane
		}
	default:
		for lane := range m.lanes {
			m.vector(to)[lane] = m.lane(mnemonic, operands, lane)
		}
	}
}

// lane computes one lane of the destination.
func (m *emulator) lane(mnemonic string, operands []string, lane int) uint64 {
	bits := func(i int) uint64 { return m.vector(operands[i])[lane] }
	float := func(i int) float64 { return math.Float64frombits(bits(i)) }
	switch mnemonic {
	case "vmovapd", "vmovmskpd", "vpmovq2m":
		return bits(1)
	case "vpmovm2q":
		return -(m.scalars[operands[1]] >> lane & 1)
	case "vpsllq":
		return bits(1) << number(operands[2])
	case "vpsrlq":
		return bits(1) >> number(operands[2])
	case "vsqrtpd":
		return math.Float64bits(math.Sqrt(float(1)))
	case "vroundpd", "vrndscalepd":
		if number(operands[2])&^8 == 1 {
			return math.Float64bits(math.Floor(float(1)))
		}
	case "vblendvpd":
		return bits(1 + int(bits(3)>>63))
	case "vpternlogq":
		return ternaryLogic(bits(0), bits(1), bits(2), number(operands[3]))
	}
	if name, ok := strings.CutPrefix(mnemonic, "vf"); ok {
		order := name[len(name)-5:]
		a, b, c := float(int(order[0]-'1')), float(int(order[1]-'1')), float(int(order[2]-'1'))
		if name[0] == 'n' {
			a = -a
		}
		if strings.Contains(name, "sub") {
			c = -c
		}
		return math.Float64bits(math.FMA(a, b, c))
	}
	return m.twoOperands(mnemonic, bits(1), bits(2))
}

func ternaryLogic(a, b, c, table uint64) (result uint64) {
	for bit := range 64 {
		result |= table >> (a>>bit&1<<2 | b>>bit&1<<1 | c>>bit&1) & 1 << bit
	}
	return result
}

func (m *emulator) twoOperands(mnemonic string, a, b uint64) uint64 {
	x, y := math.Float64frombits(a), math.Float64frombits(b)
	if result, ok := map[string]float64{"vaddpd": x + y, "vsubpd": x - y, "vmulpd": x * y, "vdivpd": x / y}[mnemonic]; ok {
		return math.Float64bits(result)
	}
	result, ok := map[string]uint64{
		"vandpd": a & b, "vandnpd": ^a & b, "vorpd": a | b, "vxorpd": a ^ b, "vpaddq": a + b,
		"vminpd": blend(maskOf(x < y), a, b), "vmaxpd": blend(maskOf(x > y), a, b),
		"vcmpltpd": maskOf(x < y), "vcmplepd": maskOf(x <= y), "vcmpeqpd": maskOf(x == y),
		"vcmpneqpd": maskOf(x != y), "vcmpunordpd": maskOf(math.IsNaN(x) || math.IsNaN(y)),
	}[mnemonic]
	if !ok {
		m.t.Fatalf("unexpected instruction %s", mnemonic)
	}
	return result
}

func emulated(t *testing.T, p *Program, set vectorSet, vectors int) *engine {
	e := &engine{width: vectors * set.lanes}
	for i := range p.routines {
		machine := emit(&p.routines[i], set, vectors, p.slots)
		e.runners[i] = &emulator{t: t, lanes: set.lanes, lines: disassemble(t, machine.code), pool: machine.pool}
		e.size = max(e.size, machine.end)
	}
	return e
}

func TestDisassemblyComputesThePortableBits(t *testing.T) {
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("reads the output of GNU objdump for x86-64")
	}
	for backend, set := range vectorSets {
		p := probe()
		e := emulated(t, p, set, 2)
		if !slices.EqualFunc(runProbe(p, e), runProbe(p, p.interpreted(e.width)), sameBits) {
			t.Errorf("%s fails the self-check", backend)
		}
		for seed := range uint64(24) {
			random := rand.New(rand.NewPCG(seed, 5))
			s := randomSystem(random, 60, 0.2)
			if seed%2 == 0 {
				s = randomSystem(random, 12, 0) // short enough to keep its states in registers
			}
			s.Done = expr.Lt(expr.Num(math.Inf(1)), s.States[0])
			vectors := 1 + random.IntN(4)
			lanes := vectors*set.lanes - 1
			columns := randomColumns(random, s, lanes)
			p := Compile(s, Portable)
			got := trajectory(p.newBatch(emulated(t, p, set, vectors), lanes), columns)
			if !slices.EqualFunc(got, trajectory(p.NewBatch(lanes), columns), sameBits) {
				t.Errorf("%s, seed %d: the disassembly computes other numbers", backend, seed)
			}
		}
	}
}
