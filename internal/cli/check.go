package cli

import (
	"github.com/spf13/cobra"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/present"
)

func checkCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check MODEL [CLAIMS]",
		Short: "Prove, refute or test the claims made about a model",
		Long: `Judges the claims in the model, and those in CLAIMS, which is by default the .claims file
beside the model. Each is proved, refuted, held (no counterexample was found) or vacuous.
The exit status is 1 if any is refuted.

  claim "Eq. 7": R0 == beta/gamma
  claim "Theorem 1": if R0 < 1 then stable(dfe)
  claim "Example 4" at beta = 0.5: endemic.I ~ 1.2413`,
		Example: `  epidyn check example:sis-saturated
  epidyn check paper.epi paper.claims --effort 10 -o verdicts.html`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) > 2 {
				return fault.Input("expected a model and one claims file, but %q follows them", args[2])
			}
			return oneModel(cmd, args[:min(len(args), 1)])
		},
	}
	effort := numberFlag(cmd, "effort", "search `N` times as long (default 1)")
	to := numberFlag(cmd, "to", "end the orbit at `T` for peak and peaktime (default: when it settles)")
	return a.analysis(cmd, tableAndFigures, func(c *call) (*present.View, error) {
		for name, value := range map[string]float64{"effort": *effort, "to": *to} {
			if cmd.Flags().Changed(name) && !(value > 0) {
				return nil, fault.Input("--%s must be positive, not %v", name, value)
			}
		}
		options := epidyn.CheckOptions{Settings: c.settings, Effort: *effort, To: *to}
		if len(c.args) > 1 {
			options.ClaimsFile = c.args[1]
		}
		result, err := c.model.Check(c.ctx, options)
		if err != nil {
			return nil, err
		}
		return present.Check(c.model, result), nil
	})
}
