// Command picture photographs the workbench in a headless Chromium. From the repository's root,
//
//	go run ./internal/web/picture
//
// makes the README's picture.
package main

import (
	"context"
	"flag"
	"log"
	"net/http/httptest"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/epidyn/epidyn/internal/safefile"
	"github.com/epidyn/epidyn/internal/web"
)

func main() {
	model := flag.String("model", "example:sirs-treatment", "the model to show")
	view := flag.String("view", "diagram", "series, phase, diagram, map, formulas, sensitivity, fit or claims")
	out := flag.String("o", "docs/workbench.png", "the file to write")
	flag.Parse()
	if err := photograph(*model, *view, *out); err != nil {
		log.Fatal(err)
	}
}

func photograph(model, view, out string) error {
	workbench, err := web.New(web.Options{Model: model, Host: "127.0.0.1"})
	if err != nil {
		return err
	}
	server := httptest.NewServer(workbench)
	defer server.Close()
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	defer cancel()
	ctx, closeBrowser := chromedp.NewContext(ctx)
	defer closeBrowser()
	err = chromedp.Do(ctx,
		chromedp.EmulateViewport(1366, 768, chromedp.EmulateScale(1.5)),
		chromedp.Navigate(server.URL),
		chromedp.WaitVisible(chromedp.CSS("#r0")),
		chromedp.Click(chromedp.CSS("#tab-"+view)),
		chromedp.WaitReady(chromedp.CSS(`#view[aria-busy="false"]`)),
	)
	if err != nil {
		return err
	}
	png, err := chromedp.Run(ctx, chromedp.CaptureScreenshot())
	if err != nil {
		return err
	}
	return safefile.Write(out, png)
}
