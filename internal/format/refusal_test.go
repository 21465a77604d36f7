package format_test

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/format/sbml"
	"github.com/epidyn/epidyn/internal/format/xpp"
)

var xppRefusals = map[string]string{
	"":                                   "1:1: the file has no differential equation",
	"par beta=1\nx'=-bata*x":             "2:5: bata is not defined; is it beta?",
	"x'=1+\\\n  2*y":                     "2:5: y is not defined",
	"x[1..3]'=x[j+1]+1":                  "1:10: x4 is not defined",
	"x'=1\nX'=2":                         "2:1: X is already defined on line 1",
	"x'=2x":                              `1:5: expected an operator, not "x"`,
	"par b=1\nx'=b(1-x)":                 "2:4: b is not a function",
	"x'=a\na=b\nb=a":                     "2:1: a is defined in terms of itself",
	"x'=f(x)\nf(u)=f(u)":                 "f is defined in terms of itself",
	"x'=y\naux y=1":                      "1:4: y is an aux quantity",
	"x'=1\ninit y=2":                     "2:6: y has a start value but no equation",
	"x'=delay(x,1)":                      "1:4: delay equations",
	"x'=a\npar a=1/0":                    "2:5: ",
	"x'=ran(1)":                          "random numbers (ran)",
	"x'=w\nwiener w":                     "2:1: random noise (wiener)",
	"x'=1\ntable w % 3 0 1 t":            "lookup tables",
	"x'=int{x}":                          "Volterra",
	"x'=1\n0=x":                          "algebraic equations",
	"#include a.inc\nx'=1":               "#include is not supported",
	"x'=1\n@ dt=-1":                      "2:3: integration backward",
	"x'=1\n@ total=long":                 "2:9: @ total must be a number",
	"x'=1\n@ poimap=section":             "Poincaré maps",
	"x(t+1)=1\nglobal 1 x {x=0}":         "global is not supported in a map",
	"x'=1\nglobal 1 x {arret=1}":         "a global that sets arret",
	"x[0..999999999]'=1":                 "at most 10000 indices",
	"x[0..1000]'=1":                      "1001 states; the limit is 1000",
	"x'=sum(0,99999999)of(0)":            "larger than the limit",
	"x'=" + strings.Repeat("(", 100_000): "nested more than",
}

func TestXPPRefusals(t *testing.T) {
	for text, want := range xppRefusals {
		_, _, err := xpp.Translate("a.ode", text)
		if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q gives %v, want %q", text, err, want)
		}
	}
}

var located = regexp.MustCompile(`^a\.(ode|xml):\d+:\d+: `)

// badValue matches what the model language may object to in a sound translation.
var badValue = regexp.MustCompile(`finite|not a number|too large|limit|must be positive`)

// checkReader demands a model, or else a located input error that does not blame the translation.
func checkReader(t *testing.T, name, text string) {
	_, _, err := translate(name, text)
	if err == nil {
		return
	}
	if !errors.Is(err, fault.ErrInput) || !located.MatchString(err.Error()) {
		t.Fatalf("the error is not a located input error: %v", err)
	}
	if strings.Contains(err.Error(), "translates to") && !badValue.MatchString(err.Error()) {
		t.Fatal(err)
	}
}

func FuzzXPP(f *testing.F) {
	for text := range xppRefusals {
		if len(text) < 100 && !strings.Contains(text, "999") {
			f.Add(text)
		}
	}
	f.Add("# SIR\np a=1,b=2\nn c=3\n!d=a*b\nf(x,y)=x^y\ni s=1\nq=f(a,s)\nds/dt=-q\nu[1..2]'=if(t<1)then(u[j])else(sum(0,1)of(shift(u1,i')))\n" +
		"aux R.0=a/b\nglobal -1 s-.5 {s=1;a=2}\n@ total=5,dt=.1\n# epidyn: infected s\nd")
	f.Fuzz(func(t *testing.T, text string) { checkReader(t, "a.ode", text) })
}

func FuzzSBML(f *testing.F) {
	for _, c := range sbmlCases {
		f.Add(document(c.body))
	}
	text, _, _ := sbml.Write(parse(f, exportModels["events"]))
	f.Add(text)
	f.Fuzz(func(t *testing.T, text string) { checkReader(t, "a.xml", text) })
}

func TestSBMLRefusals(t *testing.T) {
	const x = `<listOfParameters><parameter id="x" value="1"/><parameter id="y"/></listOfParameters>`
	rule := func(formula string) string {
		return document(x + "<listOfRules>\n" + `<rateRule variable="x"><math>` + formula + "</math></rateRule></listOfRules>")
	}
	for text, want := range map[string]string{
		"":                                 "holds no <sbml>",
		"<html/>":                          "1:1: this XML is not SBML",
		"<sbml level='3'>\n<model></sbml>": "2:15: the XML is damaged",
		"<sbml level='1'><model/></sbml>":  `level "1" is not supported`,
		"<!DOCTYPE sbml [<!ENTITY e SYSTEM 'other.xml'>]><sbml>&e;</sbml>":                                           "entity declarations",
		"<sbml level='3' xmlns:f='http://www.sbml.org/sbml/level3/version1/fbc/version2' f:required='false'></sbml>": `package "fbc"`,

		document(strings.Repeat("<a/>", 500_000)): "limit of 500000 elements",
		document(""):                "the model is empty",
		document("<listOfWishes/>"): "<listOfWishes> is not supported inside <model>",
		document(`<listOfParameters><parameter id="a b"/></listOfParameters>`):                                          `has the id "a b"`,
		document(`<listOfParameters><parameter id="a" value="1,5"/></listOfParameters>`):                                `"1,5" is not a number`,
		document(`<listOfReactions><reaction id="r" fast="true"/></listOfReactions>`):                                   "fast reactions",
		document(x + `<listOfRules><algebraicRule><math><cn>1</cn></math></algebraicRule></listOfRules>`):               "algebraic rules",
		document(x + `<listOfRules>` + assign("x", "<ci>y</ci>") + assign("y", "<ci>x</ci>") + `</listOfRules>`):        "depends on itself",
		document(x + `<listOfEvents><event>` + after + `<delay><math><cn>1</cn></math></delay></event></listOfEvents>`): "events with a delay",

		rule("<ci>z</ci>"):                       `2:30: the id "z" is not defined`,
		rule("<ci>y</ci>"):                       "y has no value",
		rule("<apply><diff/><ci>x</ci></apply>"): "<diff> is not supported",
		rule("<apply><sin/></apply>"):            "<sin> cannot take 0 arguments",
		rule(strings.Repeat("<apply>", 10_000)):  "nested more than",
		document(doublings(40)):                  "too large",
	} {
		_, err := sbml.Translate("a.xml", text)
		if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.200q gives %v, want %q", text, err, want)
		}
	}
}

// doublings defines functions of which each calls the one before twice.
func doublings(count int) string {
	const definition = `<functionDefinition id="f%d"><math><lambda><bvar><ci>a</ci></bvar>%s</lambda></math></functionDefinition>`
	call := func(i int) string { return fmt.Sprintf("<apply><ci>f%d</ci><ci>a</ci></apply>", i) }
	functions := fmt.Sprintf(definition, 0, "<ci>a</ci>")
	for i := range count {
		functions += fmt.Sprintf(definition, i+1, "<apply><plus/>"+call(i)+call(i)+"</apply>")
	}
	return "<listOfFunctionDefinitions>" + functions + `</listOfFunctionDefinitions>
		<listOfParameters><parameter id="a" value="1"/><parameter id="b"/></listOfParameters>
		<listOfRules>` + assign("b", call(count)) + "</listOfRules>"
}
