package cli

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/epidyn/epidyn"
)

func examplesCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:       "examples [NAME]",
		Short:     "List the built-in models, or print one",
		Example:   "  epidyn examples\n  epidyn examples seir > model.epi",
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: epidyn.Examples(),
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return listExamples(a.stdout)
			}
			m, err := epidyn.Load("example:" + strings.TrimPrefix(args[0], "example:"))
			if err != nil {
				return err
			}
			_, err = io.WriteString(a.stdout, m.Describe().Source)
			return err
		},
	}
}

func listExamples(w io.Writer) error {
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, name := range epidyn.Examples() {
		m, err := epidyn.Load("example:" + name)
		if err != nil {
			return err
		}
		fmt.Fprintf(columns, "%s\t%s\n", name, m.Describe().Title)
	}
	return columns.Flush()
}
