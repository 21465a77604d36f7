package kernel

import (
	"strings"

	"github.com/epidyn/epidyn/internal/fault"
)

// Backend names a way to run a program. The empty name is Auto.
type Backend string

// The back ends.
const (
	Auto     Backend = "auto" // the fastest that runs here
	AVX512   Backend = "avx512"
	AVX2     Backend = "avx2"
	Portable Backend = "portable"
)

// ParseBackend checks a user's choice, and returns the back end that Auto stands for.
func ParseBackend(name string) (Backend, error) {
	switch b := Backend(strings.ToLower(name)); b {
	case "", Auto, Portable:
		return b.resolve(), nil
	case AVX512, AVX2:
		if err := b.usable(); err != nil {
			return "", fault.Input("the %s back end cannot run here: %v; use auto or portable", b, err)
		}
		return b, nil
	}
	return "", fault.Input("unknown back end %q: choose auto, avx512, avx2 or portable", name)
}

// Available lists the back ends that run here, fastest first.
func Available() []Backend {
	var backends []Backend
	for _, b := range []Backend{AVX512, AVX2} {
		if b.usable() == nil {
			backends = append(backends, b)
		}
	}
	return append(backends, Portable)
}

func (b Backend) resolve() Backend {
	for _, candidate := range []Backend{AVX512, AVX2} {
		if (b == "" || b == Auto || b == candidate) && candidate.usable() == nil {
			return candidate
		}
	}
	return Portable
}

func (b Backend) usable() error { return verdicts[b]() }

// width is the number of lanes that run together in a batch of that many.
func (p *Program) width(lanes int) int {
	set, emits := vectorSets[p.backend]
	if !emits {
		return min(roundUp(lanes, quadLanes), interpreterWidth)
	}
	// Short routines need many vectors in flight to hide latency; long ones must fit the cache of decoded
	// instructions, or run at half the speed.
	const budget = 1100
	length := max(p.Cost(), len(p.routines[outputRoutine].code))
	vectors := 2
	for _, more := range []int{3, 4, 6, 8} {
		if more*length <= budget {
			vectors = more
		}
	}
	return min(roundUp(lanes, set.lanes), vectors*set.lanes)
}

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

// newEngine falls back on the interpreter if the system refuses executable memory.
func (p *Program) newEngine(width int) *engine {
	if set, emits := vectorSets[p.backend]; emits {
		if e, err := p.emitted(set, width); err == nil {
			return e
		}
	}
	return p.interpreted(width)
}
