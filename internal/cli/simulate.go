package cli

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/argument"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/present"
)

func simulateCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "simulate MODEL",
		Short: "Follow orbits, and compare scenarios",
		Long: "Follow the model from its start values, and report each quantity's peak. Stiffness, switches and\n" +
			"events need no settings. For a map, --to and --every count steps.",
		Example: "  epidyn simulate example:two-strain --to 365 -o orbit.csv -o orbit.svg\n" +
			"  epidyn simulate example:two-strain --to 200 --of I2 --vary sigma=0,0.7,0.8,0.9\n" +
			"  epidyn simulate example:two-strain --to 140 --every 7 --of incidence --csv",
	}
	to := numberFlag(cmd, "to", "the end `T` of the orbit (default: long enough to show its course)")
	every := numberFlag(cmd, "every", "the time `DT` between rows (default: a power of ten)")
	of := quantitiesFlag(cmd, "a `QUANTITY` to record, such as I, 'beta*S*I' or incidence (repeatable; default: the states)")
	vary := varyFlag(cmd, "scenarios: `NAME=A,B,C` or NAME=LO..HI[:COUNT] (repeatable)")
	return a.analysis(cmd, tableAndFigures, func(c *call) (*present.View, error) {
		if err := refuseZero(cmd, map[string]float64{"to": *to, "every": *every}); err != nil {
			return nil, err
		}
		result, err := c.model.Simulate(c.ctx, epidyn.SimulateOptions{Settings: c.settings, To: *to, Every: *every, Of: *of, Vary: *vary})
		if err != nil {
			return nil, err
		}
		// A map that diverges is a finding. An integration that never reaches its end has failed.
		if !slices.ContainsFunc(result.Scenarios, func(s epidyn.Scenario) bool { return s.Failure == "" || s.Method == "iteration" }) {
			return nil, errors.New(strings.Join(result.Warnings, "\n"))
		}
		return present.Simulate(c.model, result), nil
	})
}

// quantitiesFlag adds --of, which also takes several quantities parted by commas.
func quantitiesFlag(cmd *cobra.Command, usage string) *[]string {
	texts := new([]string)
	cmd.Flags().Func("of", usage, func(text string) error {
		for _, item := range argument.SplitList(text) {
			*texts = append(*texts, strings.TrimSpace(item))
		}
		return nil
	})
	return texts
}

// refuseZero refuses a typed 0 for flags whose option takes 0 to mean the default.
func refuseZero(cmd *cobra.Command, values map[string]float64) error {
	for name, value := range values {
		if value == 0 && cmd.Flags().Changed(name) {
			return fault.Input("--%s must be a positive number, but is 0", name)
		}
	}
	return nil
}
