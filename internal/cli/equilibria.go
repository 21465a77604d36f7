package cli

import (
	"github.com/spf13/cobra"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/present"
)

func equilibriaCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "equilibria MODEL",
		Short:   "Find every equilibrium, with its stability",
		Example: "  epidyn equilibria example:seir\n  epidyn equilibria example:two-strain --set beta1=1e-8 --json",
	}
	var options epidyn.EquilibriaOptions
	cmd.Flags().BoolVar(&options.NumbersOnly, "numbers-only", false, "skip the formulas and the proof that the list is complete")
	return a.analysis(cmd, tableAndFigures, func(c *call) (*present.View, error) {
		result, err := c.model.Equilibria(c.ctx, options)
		if err != nil {
			return nil, err
		}
		return present.Equilibria(c.model, result), nil
	})
}

func r0Command(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "r0 MODEL",
		Aliases: []string{"R0"},
		Short:   "Compute R0 by the next-generation matrix",
		Example: "  epidyn r0 example:seir\n  epidyn r0 example:two-strain --set sigma=0.7 --full",
	}
	var options epidyn.R0Options
	cmd.Flags().BoolVar(&options.NumbersOnly, "numbers-only", false, "skip the formulas")
	return a.analysis(cmd, []string{".csv"}, func(c *call) (*present.View, error) {
		result, err := c.model.R0(c.ctx, options)
		if err != nil {
			return nil, err
		}
		return present.R0(c.model, result), nil
	})
}
