package cli

import (
	"context"
	"fmt"
	"regexp"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/argument"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/present"
)

// call is one run of a command on a model.
type call struct {
	ctx      context.Context
	model    *epidyn.Model
	settings epidyn.Settings
	// args are the arguments, MODEL first. No output may replace one of them.
	args []string
	// outputs are the paths given to -o.
	outputs []string
	// line is the command line, quoted for a shell.
	line string
}

// reads declares an input file that is no argument, and refuses to write over it.
func (c *call) reads(path string) error {
	c.args = append(c.args, path)
	return checkOverwrites(c.outputs, c.args)
}

// analysis completes a command whose first argument is MODEL: it adds the common flags, loads the
// model, and shows and writes the view that run returns. The command takes that one argument unless
// its Args is set. Formats lists the extensions of -o beyond JSON and reports, such as ".csv".
func (a *app) analysis(cmd *cobra.Command, formats []string, run func(*call) (*present.View, error)) *cobra.Command {
	load, settings, out := modelFlags(cmd), settingsFlags(cmd), outputFlags(cmd, formats)
	if cmd.Args == nil {
		cmd.Args = oneModel
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := out.check(args); err != nil {
			return err
		}
		m, err := load(args[0])
		if err != nil {
			return err
		}
		a.warn(m.Warnings())
		c := &call{ctx: cmd.Context(), model: m, settings: *settings, args: args, outputs: out.paths, line: argument.Line(a.args)}
		var done func()
		c.settings.Progress, done = a.progress()
		view, err := interruptible(c.ctx, func() (*present.View, error) { return run(c) })
		done()
		if err != nil {
			return err
		}
		return a.emit(c, view, out)
	}
	return cmd
}

// interruptible returns as soon as ctx ends, even from a step that does not look at it. The work
// writes no file, so it can be abandoned. A fault of the program itself becomes an error.
func interruptible(ctx context.Context, work func() (*present.View, error)) (*present.View, error) {
	var view *present.View
	done := make(chan error, 1)
	go func() {
		var err error
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("internal error; please report it with the model: %v\n%s", cause, debug.Stack())
			}
			done <- err
		}()
		view, err = work()
	}()
	select {
	case err := <-done:
		return view, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func oneModel(_ *cobra.Command, args []string) error {
	switch {
	case len(args) == 0:
		return fault.Input("name a model: a file, or example:NAME")
	case len(args) > 1:
		return fault.Input("expected one model, but %q follows it", args[1])
	}
	return nil
}

// modelFlags adds the flags that change a model, and returns the function that loads one with them.
func modelFlags(cmd *cobra.Command) func(path string) (*epidyn.Model, error) {
	var changes epidyn.Changes
	var set []string
	flags := cmd.Flags()
	flags.StringArrayVar(&set, "set", nil, "change parameters or start values: `NAME=VALUE[,...]`")
	flags.StringVar(&changes.Discretize, "discretize", "", "turn the equations into a map by a `SCHEME` such as 'euler(h=0.5)', or none")
	flags.StringSliceVar(&changes.Infected, "infected", nil, "the infected states: `A,B`")
	freeze := numberFlag(cmd, "freeze", "hold a model that changes in time as it stands at time `T`")
	cmd.ValidArgsFunction = completeModel
	return func(path string) (*epidyn.Model, error) {
		m, err := epidyn.Load(path)
		if err != nil {
			return nil, err
		}
		if changes.Set, err = parseSet(set); err != nil {
			return nil, err
		}
		if flags.Changed("freeze") {
			changes.Freeze = freeze
		}
		return m.With(changes)
	}
}

func completeModel(_ *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if len(args) > 0 || !strings.HasPrefix(typed, "example:") {
		return nil, cobra.ShellCompDirectiveDefault
	}
	names := epidyn.Examples()
	for i := range names {
		names[i] = "example:" + names[i]
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

func settingsFlags(cmd *cobra.Command) *epidyn.Settings {
	s, flags := &epidyn.Settings{}, cmd.Flags()
	flags.Float64Var(&s.RTol, "rtol", 1e-8, "relative tolerance of the integrator")
	flags.Float64Var(&s.ATol, "atol", 0, "absolute tolerance (default: none for a state that cannot cross zero, else scaled to the model)")
	flags.Uint64Var(&s.Seed, "seed", 1, "seed of every random choice")
	flags.IntVar(&s.Threads, "threads", 0, "number of threads (default: all cores)")
	flags.StringVar(&s.Backend, "backend", "auto", "auto, avx512, avx2 or portable; all give the same bits")
	return s
}

var placed = regexp.MustCompile(`^[^\n]*:\d+:\d+: `)

// errorText lets an error in a file start with its place, as editors expect.
func errorText(err error) string {
	if placed.MatchString(err.Error()) {
		return err.Error()
	}
	return "epidyn: " + err.Error()
}
