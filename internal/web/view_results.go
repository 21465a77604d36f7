package web

import (
	"context"
	"path/filepath"
	"strings"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/present"
)

func sensitivityView(ctx context.Context, j *job) (*scene, error) {
	const quickSamples = 256
	options := epidyn.SensitivityOptions{Method: j.Options.Method, Of: j.Options.quantities()}
	reached := final
	if j.hasty() && options.Method == "sobol" {
		options.Samples, reached = quickSamples, draft
	}
	result, err := j.model.Sensitivity(ctx, options)
	if err != nil {
		return nil, err
	}
	c := j.command("sensitivity").with("--of", options.Of...).with("--method", options.Method)
	c = c.withNumber("--samples", float64(options.Samples))
	return &scene{View: present.Sensitivity(j.model, result), commands: []command{c}, quality: reached}, nil
}

func formulasView(ctx context.Context, j *job) (*scene, error) {
	result, err := j.model.Formulas(ctx, epidyn.FormulasOptions{})
	if err != nil {
		return nil, err
	}
	return &scene{View: present.FormulasWithModel(j.model, result), commands: []command{j.command("formulas")}}, nil
}

func claimsView(ctx context.Context, j *job) (*scene, error) {
	const quickEffort = 0.05
	options := epidyn.CheckOptions{Claims: j.Options.Claims}
	if j.hasty() {
		options.Effort = quickEffort
	}
	result, err := j.model.Check(ctx, options)
	if err != nil {
		return nil, err
	}
	var inputs []string
	if strings.TrimSpace(j.Options.Claims) != "" && j.Options.Claims != exampleClaims(j.Name) {
		inputs = []string{claimsFileName(j.Name)}
	}
	c := j.command("check", inputs...).withNumber("--effort", options.Effort)
	return &scene{View: present.Check(j.model, result), commands: []command{c}, quality: min(j.Quality, draft)}, nil
}

// claimsFileName is where a command line expects the typed claims to be saved.
func claimsFileName(model string) string {
	model = strings.TrimPrefix(model, examplePrefix)
	return strings.TrimSuffix(model, filepath.Ext(model)) + ".claims"
}

// wholeReport is what analyze writes as HTML.
func wholeReport(ctx context.Context, r *request) (any, error) {
	j, err := newJob(r)
	if err != nil {
		return nil, err
	}
	result, err := j.model.Analyze(ctx, epidyn.AnalyzeOptions{})
	if err != nil {
		return nil, err
	}
	view := present.Analyze(result, j.command("analyze").with("-o", "report.html").String())
	page, err := oneFile(view.Document(j.model), ".html")
	return download{"text/html; charset=utf-8", page}, err
}
