package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/argument"
	"github.com/epidyn/epidyn/internal/present"
)

func controlCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "control MODEL",
		Short: "Find the gains that stabilise an equilibrium",
		Long: `Stabilises an equilibrium, by default the endemic one, and shows the orbit before and after.

  hybrid    x <- alpha*f(x) + (1 - alpha)*x, with the exact range of alpha
  feedback  adds u = -k.(x - target) to one equation, with the region of stabilising gains
  ogy       makes u a small change of a parameter, applied only near the target`,
		Example: `  epidyn control example:sirs-treatment --set delta=3.78 --method hybrid
  epidyn control example:sirs-treatment --set delta=4.5 --method feedback -o controlled.epi
  epidyn control example:sir-vaccination --set A=5.5 --method ogy --through A -o orbits.svg`,
	}
	var options epidyn.ControlOptions
	flags := cmd.Flags()
	flags.StringVar(&options.Method, "method", "", "hybrid, feedback or ogy (default: hybrid for a map, else feedback)")
	flags.StringVar(&options.Target, "target", "", "the `EQUILIBRIUM`: endemic, dfe, interior, 'only(I2)', or its number in the list of equilibria")
	flags.StringVar(&options.Through, "through", "", "the `NAME` of the parameter, or for feedback the state, that takes the input (default: one that works)")
	flags.Func("gain", "use these `VALUES`: alpha, or one gain for each state", func(text string) (err error) {
		options.Gain, err = readNumbers("--gain", argument.SplitList(text)...)
		return err
	})
	limit := numberFlag(cmd, "limit", "the largest `CHANGE` of the parameter that ogy may make (default: the least of 1% to 50% that works)")
	flags.IntVar(&options.Steps, "steps", 0, "the length of the orbits (default: until the controlled one has settled)")
	return a.analysis(cmd, append(slices.Clone(tableAndFigures), ".epi"), func(c *call) (*present.View, error) {
		options.Settings, options.Limit = c.settings, *limit
		result, err := c.model.Control(c.ctx, options)
		if err != nil {
			return nil, err
		}
		return present.Control(c.model, result), nil
	})
}
