package cli

import (
	"cmp"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/jsonout"
	"github.com/epidyn/epidyn/internal/safefile"
)

func convertCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "convert MODEL [-o FILE]",
		Short: "Write the model as .epi, SBML, XPPAUT .ode, LaTeX, or a Python or R script",
		Example: "  epidyn convert example:seir -o seir.xml -o seir.ode -o seir.py -o seir.R -o seir.tex\n" +
			"  epidyn convert seir.xml --infected E,I -o seir.epi",
		Args: oneModel,
	}
	load := modelFlags(cmd)
	out := &output{formats: []string{".epi", ".xml", ".sbml", ".ode", ".tex", ".py", ".r"}}
	flags := cmd.Flags()
	flags.StringArrayVarP(&out.paths, "output", "o", nil, "write `FILE`, by its extension: .epi .xml .sbml .ode .tex .py .R (repeatable)")
	flags.BoolVar(&out.json, "json", false, "print the result as JSON, and nothing else")
	format := flags.String("format", "", "print the model as epi, sbml, ode, latex, python or r (default epi, without -o)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *format != "" && len(out.paths) > 0 {
			return fault.Input("--format is for standard output; with -o, the extension tells the format")
		}
		if err := out.check(args); err != nil {
			return err
		}
		m, err := load(args[0])
		if err != nil {
			return err
		}
		a.warn(m.Warnings())
		return a.convert(&call{ctx: cmd.Context(), model: m}, *format, out)
	}
	return cmd
}

// convert writes every file or none. Without files it prints the model in the format.
func (a *app) convert(c *call, format string, out *output) error {
	formats := []string{format}
	if len(out.paths) > 0 {
		formats = nil
	}
	for _, path := range out.paths {
		formats = append(formats, extension(path))
	}
	var results []*epidyn.ConvertResult
	for _, format := range formats {
		result, err := c.model.Convert(c.ctx, epidyn.ConvertOptions{Format: format})
		if err != nil {
			return err
		}
		a.warn(result.Warnings)
		results = append(results, result)
	}
	var batch safefile.Batch
	defer batch.Discard()
	written := ""
	for i, path := range out.paths {
		if err := batch.Add(path, safefile.Bytes([]byte(results[i].Text))); err != nil {
			return err
		}
		written += fmt.Sprintf("Wrote %s.\n", path)
	}
	if err := batch.Commit(); err != nil {
		return err
	}
	if out.json {
		return jsonout.Write(a.stdout, results[0])
	}
	_, err := io.WriteString(a.stdout, cmp.Or(written, results[0].Text))
	return err
}
