package present

import (
	"fmt"
	"slices"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/figure"
	"github.com/epidyn/epidyn/internal/report"
)

// Analyze presents the whole analysis: on a terminal a summary, and in a report every section in a
// paper's order. The command is the line that reproduces it.
func Analyze(r *epidyn.AnalyzeResult, command string) *View {
	p := &paper{AnalyzeResult: r, view: &View{Result: r, Warnings: r.Warnings}}
	if r.Formulas != nil {
		p.formulas = GroupFormulas(r.Analysed, withoutRepeats(r))
	}
	diagram := flowDiagram(r.Model)
	p.view.Blocks = []report.Block{report.Brief(report.P(report.Bold(r.Model.Title), separator(r.Model.Title), modelSummary(r.Model)))}
	p.section("Findings", report.Bullets(p.findings()...))
	p.detail("The model", modelBlocks(r.Model, diagram)...)
	p.detail("The discretisation", schemeBlocks(r.Model)...)
	p.detail("The population", p.formulas.Population...)
	p.reproduction()
	p.equilibria()
	p.bifurcations()
	p.sections()
	p.detail("Methods and conventions", methods(r, command)...)
	if diagram != nil {
		p.view.Figures = append(p.view.Figures, diagram)
	}
	return p.view
}

// withoutRepeats leaves out the formulas of R0's indices where the section on sensitivity has them.
func withoutRepeats(r *epidyn.AnalyzeResult) *epidyn.FormulasResult {
	if r.Sensitivity == nil || r.Formulas.R0 == nil || len(r.Formulas.R0.Strains) != 1 {
		return r.Formulas
	}
	formulas, r0 := *r.Formulas, *r.Formulas.R0
	formulas.R0, r0.Strains = &r0, slices.Clone(r0.Strains)
	r0.Strains[0].Indices = nil
	return &formulas
}

func separator(title string) string {
	if title == "" {
		return ""
	}
	return ". "
}

// paper is the document of an analysis as it grows.
type paper struct {
	*epidyn.AnalyzeResult
	formulas FormulaGroups
	view     *View
}

func (p *paper) section(heading string, blocks ...report.Block) {
	p.view.Blocks = append(append(p.view.Blocks, report.H1(heading)), blocks...)
}

// detail adds a section that only a report shows, unless it is empty.
func (p *paper) detail(heading string, blocks ...report.Block) {
	if len(blocks) > 0 {
		p.view.Blocks = append(p.view.Blocks, report.Detail(append([]report.Block{report.H1(heading)}, blocks...)...))
	}
}

// cautions shows a section's warnings in their place, on a terminal too.
func cautions(texts []string) report.Block {
	var group report.Group
	for _, text := range texts {
		group.Blocks = append(group.Blocks, report.Warning(text))
	}
	return group
}

// skipped stands in for what is missing, with the reason.
func skipped(reasons map[string]string, key, what string) report.Block {
	if reasons[key] == "" {
		return nil
	}
	return report.Note("No ", what, ": ", reasons[key], ".")
}

// keep offers figures on their own, under distinct names.
func (p *paper) keep(prefix string, figures ...*figure.Figure) report.Block {
	for _, f := range figures {
		if f == nil {
			continue
		}
		name := prefix + f.Name
		for k := 2; slices.ContainsFunc(p.view.Figures, func(old *figure.Figure) bool { return old.Name == name }); k++ {
			name = fmt.Sprint(prefix, f.Name, k)
		}
		f.Name, p.view.Figures = name, append(p.view.Figures, f)
	}
	return report.Fig(figures...)
}

func (p *paper) reproduction() {
	if p.R0 == nil {
		p.section("The reproduction number", skipped(p.Skipped, "r0", "R₀"))
		return
	}
	derivation := []report.Block{r0Matrices(p.R0), skipped(p.Skipped, "formulas", "closed forms")}
	if len(p.formulas.R0) > 0 {
		derivation = slices.Clone(p.formulas.R0)
	}
	p.section("The reproduction number", report.Brief(r0Numbers(p.R0, len(p.R0.Formula) < 400)), r0Basis(p.Model, p.R0),
		report.Detail(append(derivation, report.P("At the values of the table:"), r0Numbers(p.R0, false))...), cautions(p.R0.Warnings))
}

func (p *paper) equilibria() {
	if p.Equilibria == nil {
		p.section("Equilibria", skipped(p.Skipped, "equilibria", "equilibria"))
		return
	}
	page := equilibriaPage{p.Model, p.Equilibria}
	p.section("Equilibria", report.Detail(p.formulas.Equilibria...), page.table(), page.remarks(), report.Brief(page.eigenvalues()), cautions(page.Warnings))
	if len(page.Equilibria) > 0 {
		p.detail("Stability", append(slices.Clone(p.formulas.Stability), report.P("At the values of the table:"), page.eigenvalues())...)
	}
}

func (p *paper) bifurcations() {
	blocks := []report.Block{skipped(p.Skipped, "scans", "scan")}
	if len(p.formulas.Thresholds) > 0 {
		blocks = append(blocks, report.H2("Thresholds in closed form"), report.Group{Blocks: p.formulas.Thresholds})
	}
	var limits report.Block
	var brief []report.Block
	for _, scan := range p.Scans {
		blocks = append(blocks, p.scan(scan)...)
		if scan.Bifurcations != nil {
			limits = StepLimitSentences(scan.Bifurcations)
			brief = append(brief, pointsInBrief(scan))
			if !p.singleOutbreak() { // whose continuum the findings have explained
				brief = append(brief, cautions(scan.Bifurcations.Warnings))
			}
		}
		brief = append(brief, skipped(scan.Skipped, "bifurcations", "branches in "+scan.Range.Name))
	}
	if p.Model.Scheme != "" && limits != nil {
		blocks = append(blocks, report.H2("The effect of the step size"), limits)
	}
	p.section("Bifurcations", report.Detail(blocks...), report.Brief(append(brief, blocks[0], limits)...))
}

// pointsInBrief lists a scan's points, one a line.
func pointsInBrief(scan *epidyn.ScanResult) report.Block {
	r := scan.Range
	if len(scan.Bifurcations.Points) == 0 {
		return report.P("None was found for ", report.Sym(r.Name), " from ", r.Lo, " to ", r.Hi, ".")
	}
	t := report.NewTable(report.T(report.Sym(r.Name), " in ", r.Lo, "..", r.Hi), "type", "of", "direction", "coefficient")
	for _, point := range scan.Bifurcations.Points {
		of := report.T(point.Kind)
		if point.Period != 1 {
			of = report.T("period ", point.Period)
		}
		t.Row(report.Digits(point.At[r.Name], 10), bifurcationName(point.Type), of, point.Direction, point.Coefficient)
	}
	return t
}

func (p *paper) scan(scan *epidyn.ScanResult) []report.Block {
	r, prefix := scan.Range, scan.Range.Name+"-"
	blocks := []report.Block{report.H2(report.Sym(r.Name), " from ", r.Lo, " to ", r.Hi), skipped(scan.Skipped, "bifurcations", "branches")}
	switch {
	case scan.Bifurcations != nil:
		blocks = append(blocks, BifurcationSummary(scan.Bifurcations), cautions(scan.Bifurcations.Warnings),
			p.keep(prefix, ScanFigure(p.Analysed, scan.Bifurcations, scan.Sweep)))
	case scan.Sweep != nil:
		swept := Sweep(p.Analysed, scan.Sweep)
		p.keep(prefix, swept.Figures...)
		blocks = append(blocks, swept.Blocks...)
	}
	if scan.Sweep != nil {
		blocks = append(blocks, cautions(scan.Sweep.Warnings))
	}
	blocks = append(blocks, skipped(scan.Skipped, "sweep", "orbit diagram"),
		p.keep(prefix, regimeFigure(scan, p.Model.Discrete)), skipped(scan.Skipped, "regimes", "phase portraits"))
	if scan.Bifurcations != nil {
		blocks = append(blocks, BifurcationDetails(p.Analysed, scan.Bifurcations))
	}
	return blocks
}

// sections adds those that a command presents on its own as well.
func (p *paper) sections() {
	add := func(heading, key string, onTerminal bool, view func() *View, present bool) {
		blocks := []report.Block{skipped(p.Skipped, key, key)}
		if present {
			v := view()
			p.keep(key+"-", v.Figures...)
			blocks = append(v.Blocks, cautions(v.Warnings))
		} else if blocks[0] == nil {
			return
		}
		if onTerminal {
			p.section(heading, blocks...)
		} else {
			p.detail(heading, blocks...)
		}
	}
	m := p.Analysed
	add("Orbits", "orbit", p.Orbit == nil || p.R0 == nil || len(p.Orbit.Warnings) > 0, func() *View { return Simulate(m, p.Orbit) }, p.Orbit != nil)
	add("Sensitivity", "sensitivity", false, func() *View { return Sensitivity(m, p.Sensitivity) }, p.Sensitivity != nil)
	add("Fit to data", "fit", true, func() *View { return Fit(m, p.Fit) }, p.Fit != nil)
	add("Claims", "check", p.Check == nil, func() *View { return Check(m, p.Check) }, p.Check != nil)
}
