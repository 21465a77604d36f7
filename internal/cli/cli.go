// Package cli is the command line. It computes through package epidyn, and shows results through
// package present.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/version"
)

// The exit statuses.
const (
	exitDone        = 0
	exitRefuted     = 1
	exitBadInput    = 2
	exitFailed      = 3
	exitInterrupted = 130
)

var errRefuted = errors.New("a claim was refuted")

// app is one run of the program.
type app struct {
	args           []string
	stdout, stderr io.Writer
	// started is set once the arguments have been accepted; an error before that is one of usage.
	started bool
}

var commands = []func(*app) *cobra.Command{
	analyzeCommand, bifurcationsCommand, checkCommand, controlCommand, convertCommand, equilibriaCommand, examplesCommand,
	fitCommand, formulasCommand, r0Command, sensitivityCommand, (*app).serveCommand, simulateCommand, sweepCommand,
}

// Main runs the process's command line and returns its exit status.
func Main() int {
	// Most runs keep a few megabytes and would collect them over and over. This block is never
	// touched, so it takes no memory, but it puts off each collection by its size.
	defer runtime.KeepAlive(make([]byte, 24<<20))
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the process at once
	return Run(ctx, os.Args[1:], os.Stdout, os.Stderr)
}

// Run runs one command line and returns its exit status.
func Run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	a := &app{args: args, stdout: stdout, stderr: stderr}
	command, err := a.root().ExecuteContextC(ctx)
	switch {
	case err == nil:
		return exitDone
	case errors.Is(err, errRefuted):
		return exitRefuted
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "epidyn: interrupted")
		return exitInterrupted
	case !a.started:
		fmt.Fprintf(stderr, "epidyn: %v\nusage: %s\nSee `%s --help`.\n", err, command.UseLine(), command.CommandPath())
		return exitBadInput
	}
	fmt.Fprintln(stderr, errorText(err))
	if errors.Is(err, epidyn.ErrInput) {
		return exitBadInput
	}
	return exitFailed
}

func (a *app) root() *cobra.Command {
	root := &cobra.Command{
		Use:   "epidyn COMMAND",
		Short: "Analyse an epidemic model: equilibria, R0, stability, bifurcations, orbits, fits and claims",
		Long: "epidyn analyses an epidemic model that you type once.\n\n" +
			"MODEL is a file (.epi, SBML .xml or XPPAUT .ode), or example:NAME for a built-in one.",
		Example: "  epidyn examples seir > model.epi\n  epidyn analyze model.epi -o report.html",
		Version: version.String(), SilenceErrors: true, SilenceUsage: true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
			a.started = err == nil
			return err
		},
	}
	root.SetArgs(append([]string{}, a.args...))
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	for _, command := range commands {
		root.AddCommand(command(a))
	}
	return root
}

func (a *app) warn(warnings []string) {
	for _, warning := range warnings {
		fmt.Fprintln(a.stderr, "warning:", warning)
	}
}
