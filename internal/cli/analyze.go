package cli

import (
	"github.com/spf13/cobra"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/present"
)

func analyzeCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "analyze MODEL",
		Aliases: []string{"analyse"},
		Short:   "Run every analysis that applies, and write the report",
		Long: "Print a summary of the model's R0, equilibria, stability, bifurcations, orbit, sensitivity and claims.\n" +
			"-o writes the whole report, with formulas and figures. With --data it holds a fit, set by the flags of `epidyn fit`.",
		Example: "  epidyn analyze example:sirs-treatment -o report.html\n" +
			"  epidyn analyze example:seir --vary beta=0.1..1 -o paper.tex",
	}
	vary := varyFlag(cmd, "a range to explore in place of the model's scans: `NAME=LO..HI` (repeatable)")
	patience := cmd.Flags().Duration("patience", 0, "how long to wait for a slow section, such as 2m (default 25s)")
	data := cmd.Flags().String("data", "", "fit the model to this data `FILE`")
	readFit := fitFlags(cmd)
	return a.analysis(cmd, figureFormats, func(c *call) (*present.View, error) {
		options := epidyn.AnalyzeOptions{Settings: c.settings, Vary: *vary, Patience: *patience}
		if *data != "" {
			fit, err := readFit(c, *data)
			if err != nil {
				return nil, err
			}
			options.Fit = &fit
		} else if cmd.Flags().Changed("free") || cmd.Flags().Changed("observe") {
			return nil, fault.Input("a fit needs --data FILE")
		}
		result, err := c.model.Analyze(c.ctx, options)
		if err != nil {
			return nil, err
		}
		return present.Analyze(result, c.line), nil
	})
}
