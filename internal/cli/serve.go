package cli

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os/exec"
	"runtime"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/web"
)

// defaultPort is fixed, since a browser keeps unsaved text by port.
const defaultPort = 8750

func (a *app) serveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve [MODEL]",
		Short: "Explore a model in the browser, with sliders",
		Long: "Serve the workbench: an editor, a slider for each parameter, and every analysis as a live view.\n" +
			"MODEL reloads when its file changes, and is written only on Save. Ctrl-C stops the server.",
		Example:           "  epidyn serve example:sirs-treatment\n  epidyn serve model.epi --port 9000 --no-browser",
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeModel,
	}
	host := cmd.Flags().String("host", "127.0.0.1", "the `ADDRESS` to listen on; any but loopback opens the workbench to the network")
	port := cmd.Flags().Uint16("port", defaultPort, "listen on port `N`, or at 0 on any free one; without it, a taken port gives way to the next")
	noBrowser := cmd.Flags().Bool("no-browser", false, "print the address without opening it")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		options := web.Options{Host: *host}
		if len(args) > 0 {
			options.Model = args[0]
		}
		workbench, err := web.New(options)
		if err != nil {
			return err
		}
		listener, err := listen(cmd.Context(), *host, int(*port), !cmd.Flags().Changed("port"))
		if err != nil {
			return err
		}
		if !web.IsLoopback(*host) {
			a.warn([]string{"the workbench has no password: anyone who can reach this port can compute here, and read and save the model"})
		}
		address := pageAddress(listener.Addr().(*net.TCPAddr))
		fmt.Fprintf(a.stdout, "The workbench is at %s (Ctrl-C stops it).\n", address)
		if !*noBrowser && openBrowser(address) != nil {
			a.warn([]string{"found no browser to start; open the address in one"})
		}
		return serve(cmd.Context(), listener, workbench)
	}
	return cmd
}

func listen(ctx context.Context, host string, port int, orNext bool) (net.Listener, error) {
	const furtherPorts = 20
	var config net.ListenConfig
	listener, err := config.Listen(ctx, "tcp", net.JoinHostPort(host, strconv.Itoa(port)))
	for next := port + 1; err != nil && orNext && next <= port+furtherPorts; next++ {
		listener, err = config.Listen(ctx, "tcp", net.JoinHostPort(host, strconv.Itoa(next)))
	}
	if err != nil {
		return nil, fault.Input("%w; choose another --port or --host", err)
	}
	return listener, nil
}

func pageAddress(listening *net.TCPAddr) string {
	host := listening.IP.String()
	if listening.IP.IsUnspecified() {
		host = "127.0.0.1"
	}
	return "http://" + net.JoinHostPort(host, strconv.Itoa(listening.Port)) + "/"
}

// serve runs until ctx ends, which also ends the work in hand. A save gets time to finish.
func serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := &http.Server{
		Handler: handler, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute,
		BaseContext: func(net.Listener) context.Context { return ctx },
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), 500*time.Millisecond)
	defer cancel()
	if err := server.Shutdown(grace); !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return server.Close()
}

func openBrowser(address string) error {
	opener := exec.Command("xdg-open", address)
	switch runtime.GOOS {
	case "darwin":
		opener = exec.Command("open", address)
	case "windows":
		opener = exec.Command("rundll32", "url.dll,FileProtocolHandler", address)
	}
	if err := opener.Start(); err != nil {
		return err
	}
	go func() { _ = opener.Wait() }() // the address is printed in any case
	return nil
}
