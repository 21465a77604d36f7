package cli

import (
	"github.com/spf13/cobra"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/present"
)

func formulasCommand(a *app) *cobra.Command {
	var options epidyn.FormulasOptions
	cmd := &cobra.Command{
		Use:   "formulas MODEL",
		Short: "Derive R0, the equilibria, their stability and the thresholds in closed form",
		Example: "  epidyn formulas example:seir\n" +
			"  epidyn formulas example:sir-vaccination --vary A,h -o formulas.tex",
	}
	cmd.Flags().StringSliceVar(&options.Vary, "vary", nil, "the parameters to solve the thresholds for: `P,Q` (default: those of the scans)")
	return a.analysis(cmd, nil, func(c *call) (*present.View, error) {
		result, err := c.model.Formulas(c.ctx, options)
		if err != nil {
			return nil, err
		}
		return present.Formulas(c.model, result), nil
	})
}
