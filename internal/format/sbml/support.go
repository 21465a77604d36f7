package sbml

import (
	"slices"
	"strings"
)

const (
	corePrefix     = "http://www.sbml.org/sbml/level"
	mathNamespace  = "http://www.w3.org/1998/Math/MathML"
	symbolPrefix   = "http://www.sbml.org/sbml/symbols/"
	epidynAnnotate = "https://github.com/epidyn/epidyn"
)

// drawingPackages cannot change what a model computes.
var drawingPackages = []string{"layout", "render", "groups"}

// allowedParts lists what may stand in each element, so that nothing unknown is passed over.
var allowedParts = map[string][]string{
	"sbml": {"model"},
	"model": {
		"listOfFunctionDefinitions", "listOfUnitDefinitions", "listOfCompartmentTypes", "listOfSpeciesTypes",
		"listOfCompartments", "listOfSpecies", "listOfParameters", "listOfInitialAssignments", "listOfRules",
		"listOfConstraints", "listOfReactions", "listOfEvents",
	},
	"listOfFunctionDefinitions": {"functionDefinition"},
	"listOfCompartments":        {"compartment"},
	"listOfSpecies":             {"species"},
	"listOfParameters":          {"parameter"},
	"listOfLocalParameters":     {"localParameter"},
	"listOfInitialAssignments":  {"initialAssignment"},
	"listOfRules":               {"assignmentRule", "rateRule", "algebraicRule"},
	"listOfReactions":           {"reaction"},
	"listOfReactants":           {"speciesReference"},
	"listOfProducts":            {"speciesReference"},
	"listOfEvents":              {"event"},
	"listOfEventAssignments":    {"eventAssignment"},

	"reaction":         {"listOfReactants", "listOfProducts", "listOfModifiers", "kineticLaw"},
	"kineticLaw":       {"math", "listOfParameters", "listOfLocalParameters"},
	"speciesReference": {"stoichiometryMath"},
	"event":            {"trigger", "delay", "priority", "listOfEventAssignments"},

	"compartment": {}, "species": {}, "parameter": {}, "localParameter": {},
	"functionDefinition": {"math"}, "initialAssignment": {"math"}, "assignmentRule": {"math"}, "rateRule": {"math"},
	"stoichiometryMath": {"math"}, "trigger": {"math"}, "delay": {"math"}, "priority": {"math"}, "eventAssignment": {"math"},
}

// checkDocument refuses the levels, packages and elements that the reader cannot honour.
func checkDocument(root *element) error {
	if root.tag() != "sbml" {
		return root.place.Errorf("this XML is not SBML: it starts with <%s>, not <sbml>", root.tag())
	}
	if level := root.attr("level"); level != "2" && level != "3" {
		return root.place.Errorf("SBML level %q is not supported, only levels 2 and 3", level)
	}
	for _, a := range root.attrs {
		name := packageName(a.Name.Space)
		required := a.Value == "true" || a.Value == "1"
		// Flux balance models say required="false", yet have no rate laws.
		if a.Name.Local == "required" && (required || name == "fbc") && !slices.Contains(drawingPackages, name) {
			return root.place.Errorf("the SBML package %q is not supported", name)
		}
	}
	if root.child("model") == nil {
		return root.place.Errorf("the file holds no <model>")
	}
	return checkParts(root)
}

func checkParts(e *element) error {
	allowed, known := allowedParts[e.tag()]
	if !known {
		return nil
	}
	e.children = slices.DeleteFunc(e.children, func(c *element) bool {
		return slices.Contains(drawingPackages, packageName(c.name.Space))
	})
	seen := map[string]bool{}
	for _, part := range e.parts() {
		switch name := packageName(part.name.Space); {
		case name != "":
			return part.place.Errorf("the SBML package %q is not supported", name)
		case !slices.Contains(allowed, part.tag()):
			return part.place.Errorf("<%s> is not supported inside <%s>", part.tag(), e.tag())
		case seen[part.tag()] && !strings.HasPrefix(e.tag(), "listOf"):
			return part.place.Errorf("<%s> has a second <%s>", e.tag(), part.tag())
		case part.tag() == "math" && len(part.parts()) > 1:
			return part.place.Errorf("<math> holds more than one formula")
		}
		seen[part.tag()] = true
		if err := checkParts(part); err != nil {
			return err
		}
	}
	return nil
}

// packageName returns "comp" for .../level3/version1/comp/version1, and "" for the core and MathML.
func packageName(namespace string) string {
	rest, official := strings.CutPrefix(namespace, corePrefix)
	steps := strings.Split(rest, "/")
	switch {
	case namespace == "" || namespace == mathNamespace:
		return ""
	case !official:
		return namespace
	case len(steps) < 3 || steps[2] == "core":
		return ""
	}
	return steps[2]
}
