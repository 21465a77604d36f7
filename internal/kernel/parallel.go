package kernel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Options says how bulk work runs. The zero value uses all cores and the fastest back end.
type Options struct {
	Backend Backend
	Threads int
	// Progress, if set, hears of finished cells, from one goroutine at a time.
	Progress func(done, total int)
}

// Workers is the number of threads to use.
func (o Options) Workers() int {
	if o.Threads > 0 {
		return min(o.Threads, 4*runtime.NumCPU())
	}
	return runtime.GOMAXPROCS(0)
}

// Worker handles the cells from lo up to but not including hi.
type Worker func(ctx context.Context, lo, hi int) error

// Parallel covers the cells with ranges of at most chunk cells. Each thread calls newWorker once, to
// set up its own batches. The first error, or the end of the context, stops the rest.
func Parallel(ctx context.Context, cells, chunk int, options Options, newWorker func() Worker) error {
	var (
		taken    atomic.Int64
		mutex    sync.Mutex
		finished int
	)
	report := func(count int) {
		if options.Progress != nil {
			mutex.Lock()
			defer mutex.Unlock()
			finished += count
			options.Progress(finished, cells)
		}
	}
	group, ctx := errgroup.WithContext(ctx)
	for range min(options.Workers(), (cells+chunk-1)/chunk) {
		group.Go(func() error {
			work := newWorker()
			for ctx.Err() == nil {
				lo := int(taken.Add(int64(chunk))) - chunk
				if lo >= cells {
					return nil
				}
				hi := min(lo+chunk, cells)
				if err := work(ctx, lo, hi); err != nil {
					return err
				}
				report(hi - lo)
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}
