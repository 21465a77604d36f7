package cli

import (
	"github.com/spf13/cobra"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/present"
)

func sweepCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sweep MODEL --vary P [--vary Q]",
		Short: "Orbit diagrams, periods and chaos, basins, or any quantity over a grid",
		Long: `Over one parameter: the orbit diagram, with the Lyapunov exponent and the period.
Over two: a map of periods and chaos. Over start values: the basins of attraction.
With --of: any quantity, as a curve or a contour plot.`,
		Example: `  epidyn sweep example:sirs-treatment --vary delta -o diagram.png
  epidyn sweep example:sirs-treatment --vary delta --vary beta=0.7..0.9 -o periods.png
  epidyn sweep example:two-strain --vary sigma=0..1 --vary alpha=0.001..0.05:log --of R0 -o r0.svg`,
	}
	var options epidyn.SweepOptions
	flags := cmd.Flags()
	vary := varyFlag(cmd, "a parameter or start value: `NAME=LO..HI[:COUNT][:log]`, NAME=A,B,C, or NAME for its scan range (once or twice)")
	flags.StringArrayVar(&options.Of, "of", nil, "a `QUANTITY` such as R0, lyapunov or period, or an expression of states for its orbit diagram (repeatable)")
	transient := numberFlag(cmd, "transient", "discard `N` steps of a map, periods of a forced flow, or units of time (default: until settled)")
	steps := numberFlag(cmd, "steps", "then measure over `N` more")
	strobe := numberFlag(cmd, "strobe", "sample a flow every `T` (default: the period of its forcing)")
	to := numberFlag(cmd, "to", "end the orbit at `T` for peak and peaktime (default: when it settles)")
	flags.BoolVar(&options.Spectrum, "spectrum", false, "add all Lyapunov exponents")
	flags.IntVar(&options.Samples, "samples", 0, "keep at most `N` points of each orbit (default 200)")
	return a.analysis(cmd, tableAndFigures, func(c *call) (*present.View, error) {
		for _, name := range []string{"steps", "strobe", "to", "samples"} {
			value := map[string]float64{"steps": *steps, "strobe": *strobe, "to": *to, "samples": float64(options.Samples)}[name]
			if flags.Changed(name) && !(value > 0) {
				return nil, fault.Input("--%s must be positive, not %v", name, value)
			}
		}
		options.Settings, options.Vary = c.settings, *vary
		options.Transient, options.Steps, options.Strobe, options.To = *transient, *steps, *strobe, *to
		switch {
		case *transient < 0:
			return nil, fault.Input("--transient must not be negative, but is %v", *transient)
		case *transient == 0 && flags.Changed("transient"):
			options.Transient = -1
		}
		result, err := c.model.Sweep(c.ctx, options)
		if err != nil {
			return nil, err
		}
		return present.Sweep(c.model, result), nil
	})
}
