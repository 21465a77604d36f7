package cli

import (
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/epidyn/epidyn/internal/report"
)

// terminalWidth returns the width of w, or 0 if it is no terminal.
func terminalWidth(w io.Writer) int {
	file, ok := w.(*os.File)
	if !ok {
		return 0
	}
	width, _, err := term.GetSize(int(file.Fd()))
	if err != nil {
		return 0
	}
	return width
}

func (a *app) terminal(full bool) report.Terminal {
	width := terminalWidth(a.stdout)
	color := width > 0 && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
	return report.Terminal{Width: min(width, 120), Color: color, Full: full}
}

// progress returns a callback that shows a bar on a terminal once work has lasted a second, and the
// function that removes the bar.
func (a *app) progress() (update func(done, total int), finish func()) {
	if terminalWidth(a.stderr) == 0 {
		return nil, func() {}
	}
	const steps = 1000
	var bar *progressbar.ProgressBar
	var lock sync.Mutex // interrupted work may still report while the bar is removed
	start, finished := time.Now(), false
	update = func(done, total int) {
		lock.Lock()
		defer lock.Unlock()
		if finished || total <= 0 || time.Since(start) < time.Second {
			return
		}
		if bar == nil {
			bar = progressbar.NewOptions(steps+1, progressbar.OptionSetWriter(a.stderr),
				progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetPredictTime(true))
		}
		_ = bar.Set(int(steps * float64(done) / float64(total)))
	}
	return update, func() {
		lock.Lock()
		defer lock.Unlock()
		if finished = true; bar != nil {
			_ = bar.Clear()
		}
	}
}
