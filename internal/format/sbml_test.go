package format_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/epidyn/epidyn/internal/expr"
)

func document(body string) string {
	return `<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model>` + body + "</model></sbml>"
}

const (
	clock = `<csymbol definitionURL="http://www.sbml.org/sbml/symbols/time"/>`
	after = "<trigger><math><apply><geq/>" + clock + "<cn>1</cn></apply></math></trigger>"
)

func assign(id, formula string) string {
	return `<assignmentRule variable="` + id + `"><math>` + formula + "</math></assignmentRule>"
}

func grow(id, formula string) string {
	return `<rateRule variable="` + id + `"><math>` + formula + "</math></rateRule>"
}

// event takes ids and formulas in turn.
func event(attrs, trigger string, jumps ...string) string {
	text := "<event " + attrs + ">" + trigger + "<listOfEventAssignments>"
	for jump := range slices.Chunk(jumps, 2) {
		text += `<eventAssignment variable="` + jump[0] + `"><math>` + jump[1] + "</math></eventAssignment>"
	}
	return text + "</listOfEventAssignments></event>"
}

func list(name string, items ...string) string {
	return "<listOf" + name + ">" + strings.Join(items, "") + "</listOf" + name + ">"
}

// parameters gives each id the value of its position, from 1.
func parameters(ids ...string) string {
	var items []string
	for i, id := range ids {
		items = append(items, fmt.Sprintf(`<parameter id="%s" value="%d"/>`, id, i+1))
	}
	return list("Parameters", items...)
}

const (
	room      = `<listOfCompartments><compartment id="V" size="2"/></listOfCompartments>`
	substance = `<listOfSpecies><species id="S" compartment="V" initialConcentration="3"/></listOfSpecies>`
	whileLow  = "<math><apply><and/><apply><geq/>" + clock + "<cn>1</cn></apply><apply><lt/><ci>a</ci><cn>5</cn></apply></apply></math></trigger>"
)

// sbmlCases gives values at time 2, worked out from the specification.
var sbmlCases = []struct {
	name, body string
	want       map[string]float64
}{
	{
		"a reaction changes the amount, with a local parameter",
		room + substance + parameters("k") + list("Reactions", `<reaction id="r">`+
			list("Reactants", `<speciesReference species="S" stoichiometry="2"/>`)+list("Products", `<speciesReference species="S"/>`)+
			`<kineticLaw><math><apply><times/><ci>k</ci><ci>S</ci></apply></math>`+
			list("LocalParameters", `<localParameter id="k" value="3"/>`)+"</kineticLaw></reaction>"),
		map[string]float64{"S": 3 * math.Exp(-3), "r": 9 * math.Exp(-3), "k": 1, "r_k": 3},
	},
	{
		"ids that the language also uses",
		parameters("t", "pi", "in", "exp", "param", "inf", "_") + list("Rules",
			grow("param", "<apply><times/><ci>in</ci>"+clock+"</apply>"), grow("t", "<pi/>"),
			assign("_", "<apply><min/><infinity/><apply><exp/><ci>exp</ci></apply></apply>")),
		map[string]float64{"param": 11, "t": 1 + 2*math.Pi, "in_": 3, "_": math.Exp(4)},
	},
	{
		"growth dilutes, and rateOf knows",
		room + substance + parameters("a") + list("Rules", grow("V", "<cn>1</cn>"),
			assign("a", `<apply><csymbol definitionURL="http://www.sbml.org/sbml/symbols/rateOf"/><ci>S</ci></apply>`)),
		map[string]float64{"S": 1.5, "a": -6.0 / 16},
	},
	{
		"a jump in size keeps the amount of a species with a rate rule",
		room + substance + parameters("a") + list("Rules", grow("S", "<cn>1</cn>"), assign("V", "<ci>a</ci>")) +
			list("Events", event("", after, "a", "<cn>4</cn>")),
		map[string]float64{"S": 2},
	},
	{
		"an initial assignment keeps the start value of what later jumps",
		parameters("a", "b") + list("InitialAssignments", `<initialAssignment symbol="b"><math><ci>a</ci></math></initialAssignment>`) +
			list("Events", event("", after, "a", "<cn>7</cn>")),
		map[string]float64{"a": 7, "b": 1},
	},
	{
		"start values use any function, and other start values",
		parameters("a", "b", "c") + list("InitialAssignments",
			`<initialAssignment symbol="a"><math><apply><ceiling/><cn>3.2</cn></apply></math></initialAssignment>`,
			`<initialAssignment symbol="b"><math><apply><plus/><ci>a</ci><ci>c</ci></apply></math></initialAssignment>`) +
			list("Rules", grow("a", "<cn>1</cn>"), grow("b", "<cn>1</cn>"), assign("c", "<apply><plus/><ci>a</ci>"+clock+"</apply>")),
		map[string]float64{"a": 6, "b": 10, "c": 8},
	},
	{
		"simultaneous events take values from the trigger or from their turn",
		parameters("a", "b", "c") + list("Events", event("", after, "a", "<cn>7</cn>"),
			event(`useValuesFromTriggerTime="true"`, after, "b", "<ci>a</ci>"), event(`useValuesFromTriggerTime="false"`, after, "c", "<ci>a</ci>")),
		map[string]float64{"b": 1, "c": 7},
	},
	{
		"only a persistent event outlives its trigger",
		parameters("a", "b", "c") + list("Events", event("", after, "a", "<cn>7</cn>"),
			event("", `<trigger persistent="true">`+whileLow, "b", "<cn>9</cn>"), event("", `<trigger persistent="false">`+whileLow, "c", "<cn>9</cn>")),
		map[string]float64{"b": 9, "c": 3},
	},
	{
		"a trigger that holds at the start fires only if its initial value is false",
		parameters("a", "b") + list("Events",
			event("", `<trigger initialValue="true"><math><apply><geq/>`+clock+"<cn>0</cn></apply></math></trigger>", "a", "<cn>9</cn>"),
			event("", `<trigger initialValue="false"><math><true/></math></trigger>`, "b", "<cn>9</cn>")),
		map[string]float64{"a": 1, "b": 9},
	},
	{
		"quotient and rem round toward zero",
		parameters("a", "b", "c") + list("Rules", assign("a", "<apply><quotient/><cn>-7</cn><cn>2</cn></apply>"),
			assign("b", "<apply><rem/><cn>-7</cn><cn>2</cn></apply>"), assign("c", "<apply><xor/><true/><cn>2</cn><true/></apply>")),
		map[string]float64{"a": -3, "b": -1, "c": 1},
	},
}

func TestSBMLSemantics(t *testing.T) {
	for _, c := range sbmlCases {
		t.Run(c.name, func(t *testing.T) {
			m := mustLoad(t, "a.xml", document(c.body))
			var values []expr.Expr
			var want []float64
			for _, id := range slices.Sorted(maps.Keys(c.want)) {
				values, want = append(values, named(t, m, id)), append(want, c.want[id])
			}
			got, err := follow(t, m, tight, values, []float64{2}, nil)
			if err != nil || !(distance(got, [][]float64{want}) < 1e-9) {
				t.Errorf("got %v, %v; want %v\n%s", got, err, c.want, m.Source)
			}
		})
	}
}

func TestSBMLConstantRuleIsAParameter(t *testing.T) {
	m := mustLoad(t, "a.xml", document(parameters("a", "b")+
		list("Rules", assign("a", "<apply><divide/><cn>1</cn><cn>8</cn></apply>"), assign("b", "<ci>a</ci>"))))
	if len(m.Params) != 1 || m.Params[0].Name != "a" || m.Params[0].Value != 0.125 {
		t.Errorf("only a should be a parameter:\n%s", m.Source)
	}
}

func TestSBMLReadsAsFlows(t *testing.T) {
	source, _, err := translate("a.xml", document(room+
		list("Species", `<species id="S" name="the &quot;well&quot;&#10;ones" compartment="V" initialConcentration="9"/>`,
			`<species id="I" compartment="V" initialConcentration="1"/>`)+parameters("beta")+
		list("Reactions", `<reaction id="r" name="infection">`+
			list("Reactants", `<speciesReference species="S"/><speciesReference species="I"/>`)+
			list("Products", `<speciesReference species="I" stoichiometry="2"/>`)+
			"<kineticLaw><math><apply><times/><ci>V</ci><ci>beta</ci><ci>S</ci><ci>I</ci></apply></math></kineticLaw></reaction>")))
	if err != nil || !strings.Contains(source, "\nS -> I : beta*S*I  # infection\n") {
		t.Fatalf("%v\n%s", err, source)
	}
	if got := parse(t, source).States[0].Meaning; got != `the "well" ones` {
		t.Errorf("the meaning is %q", got)
	}
}
