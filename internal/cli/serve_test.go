package cli_test

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/epidyn/epidyn/internal/cli"
)

func TestServeListensOnLoopbackUntilInterrupted(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	printed, stdout := io.Pipe()
	status := make(chan int, 1)
	go func() {
		defer stdout.Close()
		status <- cli.Run(ctx, []string{"serve", "example:sir", "--port", "0", "--no-browser"}, stdout, io.Discard)
	}()
	line, _ := bufio.NewReader(printed).ReadString('\n')
	address, err := url.Parse(regexp.MustCompile(`http://\S+`).FindString(line))
	if err != nil || address.Hostname() != "127.0.0.1" {
		t.Fatalf("serve printed %q", line)
	}
	response, err := http.Get(address.String())
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if page, _ := io.ReadAll(response.Body); !strings.Contains(string(page), "<title>epidyn</title>") {
		t.Errorf("the page is %.200s", page)
	}

	var complaint strings.Builder
	if got := cli.Run(ctx, []string{"serve", "--port", address.Port(), "--no-browser"}, io.Discard, &complaint); got != 2 || !strings.Contains(complaint.String(), "--port") {
		t.Errorf("on a taken port: status %d, %s", got, &complaint)
	}
	if interrupt(); <-status != 0 {
		t.Error("an interrupted server did not end cleanly")
	}
}
