package epidyn

import (
	"cmp"
	"math"

	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/kernel"
)

// Settings are the numerical options that the commands share. Zero means the default.
type Settings struct {
	// RTol is the integrator's relative tolerance; by default 1e-8.
	RTol float64
	// ATol is its absolute tolerance; by default none for a state that cannot cross zero, and
	// otherwise scaled to the model.
	ATol float64
	// Seed fixes every random choice; by default 1.
	Seed uint64
	// Threads is by default all cores. No result depends on it.
	Threads int
	// Backend is "auto", "avx512", "avx2" or "portable". All give the same bits.
	Backend string
	// Progress hears of long work, from one goroutine at a time.
	Progress func(done, total int)
}

const maxThreads = 1024

// kernel checks the settings and returns those of bulk work.
func (s Settings) kernel() (kernel.Options, error) {
	switch {
	case s.RTol != 0 && !(s.RTol >= 1e-15 && s.RTol < 1):
		return kernel.Options{}, fault.Input("--rtol must lie between 1e-15 and 1, but is %v", s.RTol)
	case !(s.ATol >= 0) || math.IsInf(s.ATol, 0):
		return kernel.Options{}, fault.Input("--atol must be finite and not negative, but is %v", s.ATol)
	case s.Threads < 0 || s.Threads > maxThreads:
		return kernel.Options{}, fault.Input("--threads must lie between 1 and %d, but is %d", maxThreads, s.Threads)
	}
	backend, err := kernel.ParseBackend(cmp.Or(s.Backend, "auto"))
	return kernel.Options{Backend: backend, Threads: s.Threads, Progress: s.Progress}, err
}

func (s Settings) seed() uint64 { return cmp.Or(s.Seed, 1) }
