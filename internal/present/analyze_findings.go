package present

import (
	"cmp"
	"math"
	"slices"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/report"
)

// findings says in plain words what the analysis found.
func (p *paper) findings() []report.Text {
	all := slices.Concat([]report.Text{p.ofSteady(p.invasionFinding()), p.ofSteady(p.restFinding())}, p.scanFindings(),
		[]report.Text{p.peakFinding(), p.finalSizeFinding(), p.ofSteady(p.influenceFinding()), p.fitFinding(), p.claimsFinding()})
	return slices.DeleteFunc(all, func(text report.Text) bool { return len(text) == 0 })
}

// ofSteady marks a finding that is true only of the frozen model.
func (p *paper) ofSteady(finding report.Text) report.Text {
	if !p.Frozen || finding == nil {
		return finding
	}
	return report.T(report.Italic("Frozen at time 0: "), finding)
}

func (p *paper) invasionFinding() report.Text {
	if p.R0 == nil {
		return nil
	}
	text := report.T(report.Sym("R0"), " = ", p.R0.Value)
	switch {
	case !p.R0.Threshold:
		return report.T(text, ", but it is no threshold in this model.")
	case math.Abs(p.R0.Value-1) < 1e-9:
		return report.T(text, ": the model is at the threshold of invasion.")
	case p.R0.Value > 1:
		return report.T(text, ": the infection can invade.")
	case p.Equilibria != nil && slices.ContainsFunc(p.Equilibria.Equilibria, isStableEndemic):
		return report.T(text, ": a small outbreak dies out, yet a large one can persist, since an endemic state is stable too.")
	}
	return report.T(text, ": a small outbreak dies out.")
}

func isStableEndemic(e epidyn.Equilibrium) bool { return e.Kind == "endemic" && e.Stability == "sink" }

func (p *paper) restFinding() report.Text {
	if p.Equilibria == nil {
		return nil
	}
	page := equilibriaPage{p.Model, p.Equilibria}
	var stable []report.Text
	undecided := false
	for k, e := range page.Equilibria {
		switch {
		case p.singleOutbreak():
			return report.T("No endemic state was found: an outbreak runs its course, and ends at one of a continuum of disease-free states.")
		case e.Stability == "sink" && e.Kind == "other":
			stable = append(stable, report.Sym(page.label(k)))
		case e.Stability == "sink":
			stable = append(stable, report.T("the ", e.Kind, " state ", report.Sym(page.label(k))))
		case e.Unstable == 0:
			undecided = true
		}
	}
	count, plural := len(page.Equilibria), map[bool]string{true: "fixed points", false: "equilibria"}[p.Model.Discrete]
	text := report.T("There are ", count, " ", plural)
	switch {
	case page.Complete && count == 0:
		text = report.T("There is no ", page.noun())
	case !page.Complete && count == 1:
		text = report.T("A search finds one ", page.noun())
	case !page.Complete:
		text = report.T("A search finds ", count, " ", plural)
	case count == 1:
		text = report.T("There is one ", page.noun())
	}
	switch {
	case count == 0:
		return report.T(text, ".")
	case len(stable) == 1:
		return report.T(text, "; ", stable[0], " is stable.")
	case len(stable) > 1:
		return report.T(text, "; ", report.And(stable), " are stable, so the outcome depends on the start.")
	case undecided:
		return report.T(text, "; the eigenvalues show none to be stable, and leave some undecided.")
	}
	return report.T(text, ", and none is stable.")
}

// singleOutbreak recognises a model without endemic states, whose disease-free ones form a continuum.
func (p *paper) singleOutbreak() bool {
	return p.Equilibria != nil && len(p.Equilibria.Equilibria) > 0 && !slices.ContainsFunc(p.Equilibria.Equilibria, func(e epidyn.Equilibrium) bool {
		return e.Kind != "disease-free" || e.Continuum == 0
	})
}

// parameter tells a parameter called R0 from the computed number.
func (p *paper) parameter(name string) report.Text {
	if name == "R0" {
		return report.T("the model's own ", report.Sym(name))
	}
	return report.Sym(name)
}

// finalSizeFinding tells how far a single outbreak has drawn down the state that fell most, if it is over.
func (p *paper) finalSizeFinding() report.Text {
	if !p.singleOutbreak() || p.Orbit == nil || p.Orbit.Scenarios[0].Failure != "" {
		return nil
	}
	var name string
	var from, to float64
	for _, series := range p.Orbit.Scenarios[0].Series {
		first, last := series.Values[0], series.Values[len(series.Values)-1]
		if infected := slices.Contains(p.Model.Infected, series.Name); infected && last > 0.02*series.Peak {
			return nil
		} else if !infected && first-last > from-to {
			name, from, to = series.Name, first, last
		}
	}
	if name == "" {
		return nil
	}
	return report.T("By ", p.moment(p.Orbit.To), " the outbreak is nearly over, and ", report.Sym(name), " has fallen by ",
		report.Digits(100*(from-to)/from, 3), "%, to ", report.Digits(to, 3), ".")
}

func (p *paper) moment(time float64) report.Text {
	if p.Model.Discrete {
		return report.T("step ", time)
	}
	return report.T(report.Sym("t"), " = ", report.Digits(time, 4))
}

func (p *paper) scanFindings() []report.Text {
	const most = 3
	var findings []report.Text
	for _, scan := range p.Scans {
		told := 0
		for i := 0; scan.Bifurcations != nil && i < len(scan.Bifurcations.Points) && told < most; i++ {
			point := scan.Bifurcations.Points[i]
			if p.singleOutbreak() && point.Type == "transcritical" && p.R0 != nil && len(p.R0.Strains) == 1 {
				findings = append(findings, p.ofSteady(report.T(report.Sym("R0"), " is 1 at ", p.parameter(scan.Range.Name), " = ", point.At[scan.Range.Name], ".")))
			} else if point.Attracting && point.Period == 1 {
				findings = append(findings, p.ofSteady(BifurcationSentence(scan.Bifurcations, point)))
				told++
			}
		}
		findings = append(findings, chaosFinding(scan))
	}
	return findings
}

func chaosFinding(scan *epidyn.ScanResult) report.Text {
	if scan.Sweep == nil {
		return nil
	}
	var chaotic []float64
	for cell, kind := range scan.Sweep.Attractor {
		if scan.Sweep.Kinds[kind] == "chaotic" {
			chaotic = append(chaotic, scan.Sweep.Vary[0].Values[cell])
		}
	}
	if len(chaotic) < 3 {
		return nil
	}
	return report.T("The orbit is chaotic at ", len(chaotic), " of the ", len(scan.Sweep.Attractor), " values of ", report.Sym(scan.Range.Name),
		" that were tried, between ", report.Digits(slices.Min(chaotic), 4), " and ", report.Digits(slices.Max(chaotic), 4), ".")
}

func (p *paper) peakFinding() report.Text {
	if p.Orbit == nil || p.Orbit.Scenarios[0].Failure != "" {
		return nil
	}
	var highest epidyn.Series
	for _, series := range p.Orbit.Scenarios[0].Series {
		// A series that only climbs to its end has no peak to speak of.
		watched := len(p.Model.Infected) == 0 || slices.Contains(p.Model.Infected, series.Name)
		if watched && series.PeakTime > 0 && series.Peak > max(highest.Peak, 1.01*series.Values[len(series.Values)-1]) {
			highest = series
		}
	}
	if highest.PeakTime == 0 {
		return nil
	}
	return report.T("From the start values, ", report.Sym(highest.Name), " peaks at ", highest.Peak, " at ", p.moment(highest.PeakTime), ".")
}

func (p *paper) influenceFinding() report.Text {
	if p.Sensitivity == nil {
		return nil
	}
	indices := slices.DeleteFunc(slices.Clone(p.Sensitivity.Indices), func(i epidyn.SensitivityIndex) bool {
		return i.Local == nil || !(math.Abs(*i.Local) > 1e-3)
	})
	slices.SortStableFunc(indices, func(a, b epidyn.SensitivityIndex) int {
		return cmp.Compare(roundTo(math.Abs(*b.Local), 6), roundTo(math.Abs(*a.Local), 6))
	})
	var leading []report.Text
	for _, index := range indices[:min(3, len(indices))] {
		leading = append(leading, report.T(p.parameter(index.Parameter), " (", report.Digits(*index.Local, 3), ")"))
	}
	if leading == nil {
		return nil
	}
	return report.T(report.Sym("R0"), " is most sensitive to ", report.And(leading), ", in percent for a rise of 1%.")
}

func (p *paper) fitFinding() report.Text {
	if p.Fit == nil {
		return nil
	}
	var estimates []report.Text
	for _, e := range p.Fit.Estimates {
		estimate := report.T(report.Sym(e.Name), " = ", report.Digits(e.Value, 4))
		if !e.Identifiable {
			estimate = report.T(estimate, " (not determined)")
		}
		estimates = append(estimates, estimate)
	}
	return report.T("The data give ", report.And(estimates), ". The other sections keep the model's own values.")
}

func (p *paper) claimsFinding() report.Text {
	if p.Check == nil || len(p.Check.Claims) == 0 {
		return nil
	}
	var parts []report.Text
	for _, verdict := range verdictOrder {
		count := 0
		for _, claim := range p.Check.Claims {
			if claim.Verdict == verdict {
				count++
			}
		}
		if count > 0 {
			parts = append(parts, report.T(count, " ", verdict))
		}
	}
	return report.T("A short check of ", counted(len(p.Check.Claims), "claim"), " leaves ", report.And(parts), "; ", report.Mono("epidyn check"), " searches further.")
}
