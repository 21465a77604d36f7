package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/present"
	"github.com/epidyn/epidyn/internal/syntax"
)

func bifurcationsCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "bifurcations MODEL",
		Short: "Find and classify every bifurcation in one or two parameters",
		Long: `With one --vary, follows every branch of equilibria and the cycles born from them, and gives each
bifurcation point with its normal-form coefficient and direction. With two, follows the curves of
those points in the plane, names where they meet, and shades where an equilibrium is stable.`,
		Example: `  epidyn bifurcations example:sirs-treatment --vary delta
  epidyn bifurcations example:sir-vaccination --vary A=1..5.5 -o branches.svg
  epidyn bifurcations example:sirs-treatment --vary delta=1..8 --vary beta=0.2..3 -o plane.pdf`,
	}
	var options epidyn.BifurcationOptions
	var state string
	vary := varyFlag(cmd, "a parameter and its range, `NAME=LO..HI`; twice for a plane (default: the model's first scan)")
	flags := cmd.Flags()
	flags.StringVar(&state, "of", "", "the `STATE` that the figure shows (default: an infected one)")
	flags.IntVar(&options.MaxPeriod, "max-period", 16, "the longest cycle of a map to follow")
	flags.BoolVar(&options.NoCycles, "no-cycles", false, "follow equilibria only")
	flags.BoolVar(&options.NoFormulas, "no-formulas", false, "do not seek closed forms")
	flags.StringVar(&options.DirectionBy, "direction-by", "", "find where a second `PARAMETER` turns a threshold from forward to backward")
	return a.analysis(cmd, tableAndFigures, func(c *call) (*present.View, error) {
		state = syntax.Canonical(state)
		if state != "" && !slices.ContainsFunc(c.model.Describe().States, func(s epidyn.Variable) bool { return s.Name == state }) {
			return nil, fault.Input("--of %s: the model has no such state", state)
		}
		options.Settings, options.Vary = c.settings, *vary
		result, err := c.model.Bifurcations(c.ctx, options)
		if err != nil {
			return nil, err
		}
		return present.BifurcationsOf(c.model, result, state), nil
	})
}
