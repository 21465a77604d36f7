package leastsquares

import "iter"

// Together runs tasks 0 to count-1 as coroutines. Whenever each unfinished task waits on a
// question, answer gets them all at once, in the order of the tasks, so the outcome is the same on
// every run. After an error from answer, every question gets the zero A at once, which must
// lead a task to its end.
func Together[Q, A any](count int, task func(i int, ask func(Q) A), answer func([]Q) ([]A, error)) error {
	replies := make([]A, count)
	resume := make([]func() (Q, bool), count)
	waiting := make([]int, count)
	for i := range count {
		var stop func()
		resume[i], stop = iter.Pull(func(yield func(Q) bool) {
			task(i, func(question Q) (reply A) {
				if yield(question) {
					reply = replies[i]
				}
				return reply
			})
		})
		defer stop()
		waiting[i] = i
	}
	for {
		var askers []int
		var questions []Q
		for _, i := range waiting {
			if question, ok := resume[i](); ok {
				askers, questions = append(askers, i), append(questions, question)
			}
		}
		if len(askers) == 0 {
			return nil
		}
		answers, err := answer(questions)
		if err != nil {
			return err
		}
		for k, i := range askers {
			replies[i] = answers[k]
		}
		waiting = askers
	}
}
