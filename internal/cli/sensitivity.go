package cli

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/present"
)

func sensitivityCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sensitivity MODEL",
		Short: "Tell which parameters matter",
		Long: "Measure how much each parameter moves a quantity: at the model's values by exact derivatives\n" +
			"(local), or over ranges by partial rank correlations (prcc) or shares of variance (sobol).\n" +
			"A quantity that changes along the orbit, such as I, gets indices over time.",
		Example: "  epidyn sensitivity example:two-strain --of 'R0(I1)' --of 'R0(I2)'\n" +
			"  epidyn sensitivity example:sis-saturated --method prcc --vary beta=0.15..0.45 --vary eta --vary omega\n" +
			"  epidyn sensitivity example:two-strain --method sobol --of 'peak(I2)' --to 365 -o sobol.svg",
	}
	var options epidyn.SensitivityOptions
	cmd.Flags().StringVar(&options.Method, "method", "local", "local, prcc or sobol")
	cmd.Flags().IntVar(&options.Samples, "samples", 0, "runs for prcc (default 2000), or base samples for sobol (default 4096)")
	of := quantitiesFlag(cmd, "the `QUANTITY`, such as endemic.I, 'peak(I)' or I (repeatable; default: R0)")
	vary := varyFlag(cmd, "a parameter or start value to vary: `NAME[=LO..HI][:log]` (repeatable; default: every parameter)")
	spread := numberFlag(cmd, "spread", "the `SHARE` by which a parameter without a range varies either way (default 0.2)")
	to := numberFlag(cmd, "to", "the end `T` of the orbit")
	every := numberFlag(cmd, "every", "the time `DT` between indices over time")
	_ = cmd.RegisterFlagCompletionFunc("method", cobra.FixedCompletions([]string{"local", "prcc", "sobol"}, cobra.ShellCompDirectiveNoFileComp))
	return a.analysis(cmd, tableAndFigures, func(c *call) (*present.View, error) {
		if err := refuseZero(cmd, map[string]float64{"to": *to, "every": *every, "spread": *spread, "samples": float64(options.Samples)}); err != nil {
			return nil, err
		}
		options.Settings, options.Of, options.Vary = c.settings, *of, *vary
		options.Spread, options.To, options.Every = *spread, *to, *every
		result, err := c.model.Sensitivity(c.ctx, options)
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(result.Responses, func(r epidyn.SensitivityResponse) bool { return !math.IsNaN(r.Value) }) {
			return nil, errors.New(strings.Join(result.Warnings, "\n"))
		}
		return present.Sensitivity(c.model, result), nil
	})
}
