package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// diagnose warns of whatever makes the estimates or their intervals doubtful.
func (f *fitter) diagnose(o *objective, p *profiled) {
	f.diagnoseSearch(p)
	f.diagnoseEstimates(p)
	if p.best.Cost > o.levelCost()+p.rise {
		f.warnf("the fit is worse than a level line through the data; check --observe, the start values and --start")
	}
	if f.Axis.Origin != 0 && !f.Axis.Dated && !f.fitted.Autonomous() {
		f.warnf("the model depends on time, and its t = 0 is %s in the data; if t is the data's own time, give --start 0", f.Axis.Label(0))
	}
	for i, s := range f.series {
		f.diagnoseResiduals(s, f.result.Series[i])
	}
	f.diagnoseSpreads()
}

func (f *fitter) diagnoseSearch(p *profiled) {
	switch {
	case !p.converged || p.unsettled:
		f.warnf("the search did not settle, so a better fit may exist; try bounds in --free, fewer free parameters or more --starts")
	case f.result.Agreeing == 1 && f.result.Starts > 1:
		f.warnf("only one of %d starts reached this fit, so a better one may exist; try more --starts", f.result.Starts)
	}
	if len(p.rivals) > 0 {
		f.warnf("a separate set of values fits about as well; the intervals span both, and may hold values between that do not fit")
	}
}

func (f *fitter) diagnoseEstimates(p *profiled) {
	var open []string
	for _, e := range slices.Concat(f.result.Estimates, f.result.Derived) {
		if !e.Identifiable {
			open = append(open, e.Name)
		}
	}
	if len(open) > 0 {
		f.warnf("the data cannot determine %s (not identifiable): other values fit alike", listNames(open))
	}
	for i, u := range f.unknowns {
		if x := p.best.X[i]; (x <= f.box.Lo[i] || x >= f.box.Hi[i]) && math.Abs(x) < reach && p.best.Gradient[i] != 0 && u.at(x) != u.guess {
			f.warnf("%s ended at its bound, %.6g", u.name, u.at(x))
		}
	}
}

func (f *fitter) diagnoseResiduals(s series, fit SeriesFit) {
	n := float64(len(fit.Data))
	if fit.SSE <= 1e-9*math.Pow(floats.Norm(s.values(), 2), 2) {
		return
	}
	squares, products := 0.0, 0.0
	for k, row := range fit.Data {
		squares += row.Residual * row.Residual
		if k > 0 {
			products += row.Residual * fit.Data[k-1].Residual
		}
	}
	if lagged := products / squares; lagged > max(0.3, 2.5/math.Sqrt(n)) {
		f.warnf("the residuals of %s come in runs (lag-1 autocorrelation %.2f), so the intervals, which take the errors as independent, are too narrow", s.Name, lagged)
	}
	if f.Noise == Poisson && squares > 1.5*n+4*math.Sqrt(2*n) {
		f.warnf("%s varies %.3g times as much as Poisson counts, so the intervals are too narrow; use --noise negbin", s.Name, squares/n)
	}
	if ownSpread := f.Noise == Weighted || f.Noise == LogNormal; ownSpread && len(f.series) > 1 && len(fit.Data) <= len(f.unknowns) {
		f.warnf("%s has too few points to estimate a variance of its own", s.Name)
	}
}

// diagnoseSpreads checks least squares' assumption that all series scatter alike.
func (f *fitter) diagnoseSpreads() {
	if f.Noise != Normal {
		return
	}
	var variances []float64
	for _, fit := range f.result.Series {
		variances = append(variances, max(fit.SSE/float64(len(fit.Data)), 1e-4*fit.Spread*fit.Spread))
	}
	large, small := floats.MaxIdx(variances), floats.MinIdx(variances)
	if data := f.series[large].values(); variances[large] > 9*variances[small] && variances[large] > 1e-9*floats.Dot(data, data)/float64(len(data)) {
		f.warnf("%s scatters far more than %s, so least squares all but ignores the latter; --noise weighted gives each its own variance",
			f.series[large].Name, f.series[small].Name)
	}
}
