package sbml

import (
	"encoding/xml"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/format/draft"
	"github.com/epidyn/epidyn/internal/format/listing"
	"github.com/epidyn/epidyn/internal/model"
)

type writer struct {
	*listing.Listing
	out         strings.Builder
	depth       int
	compartment string

	// short holds each formula as it is written, in terms of rules.
	short map[expr.Expr]expr.Expr
	rules []listing.Definition
	err   error
}

// Write returns the model as SBML level 3 version 2, with notes on what changed. States are species,
// counted as amounts; flows are reactions, and other equations rate rules.
func Write(m *model.Model) (text string, notes []string, err error) {
	switch {
	case m.Scheme != nil:
		return "", nil, fault.Input("SBML cannot hold a map, and this model is discretised; add --discretize none for its differential equations")
	case m.Discrete:
		return "", nil, fault.Input("SBML cannot hold a map")
	}
	l, err := listing.New(m, "SBML", listing.Naming{Time: "(time)"})
	if err != nil {
		return "", nil, err
	}
	w := &writer{Listing: l, compartment: l.Name(l.Fresh("population"))}
	w.shorten()
	w.out.WriteString(xml.Header)
	w.element("sbml", []string{"xmlns", corePrefix + "3/version2/core", "level", "3", "version", "2"}, func() {
		w.element("model", []string{"name", m.Title}, w.model)
	})
	if renamed := l.Renamed(); len(renamed) > 0 {
		notes = append(notes, "for SBML, wrote "+strings.Join(renamed, ", "))
	}
	return w.out.String(), notes, w.err
}

func (w *writer) shorten() {
	roots := slices.Concat(listing.Symbols(w.Lets), w.Starts())
	for i := range w.States {
		if !w.hasFlows(i) {
			roots = append(roots, w.Equations[i])
		}
		if infections, ok := w.Infections[i]; ok {
			roots = append(roots, infections)
		}
	}
	for _, flow := range w.Flows {
		roots = append(roots, flow.Written)
	}
	for _, event := range w.Events {
		roots = append(append(roots, event.Condition), event.Values...)
	}
	var short []expr.Expr
	w.rules, short = w.Block(roots...)
	w.short = expr.Bind(roots, short)
}

func (w *writer) hasFlows(state int) bool {
	return slices.ContainsFunc(w.Flows, func(f model.Flow) bool { return f.From == state || f.To == state })
}

// element writes a tag with the attributes (name, value, ...) that are not empty, around what body writes.
func (w *writer) element(tag string, attrs []string, body func()) {
	indent := strings.Repeat("  ", w.depth)
	w.out.WriteString(indent + "<" + tag)
	for pair := range slices.Chunk(attrs, 2) {
		if pair[1] != "" {
			w.out.WriteString(" " + pair[0] + `="`)
			_ = xml.EscapeText(&w.out, []byte(draft.OneLine(pair[1]))) // a Builder never fails
			w.out.WriteString(`"`)
		}
	}
	if body == nil {
		w.out.WriteString("/>\n")
		return
	}
	w.out.WriteString(">\n")
	w.depth++
	body()
	w.depth--
	w.out.WriteString(indent + "</" + tag + ">\n")
}

func (w *writer) leaf(tag string, attrs ...string) { w.element(tag, attrs, nil) }

// list writes a listOf element unless it would be empty.
func (w *writer) list(tag string, length int, body func()) {
	if length > 0 {
		w.element(tag, nil, body)
	}
}

// formula writes an element that holds one formula.
func (w *writer) formula(tag string, e expr.Expr, attrs ...string) {
	w.element(tag, attrs, func() { w.math(func() { w.number(e) }) })
}

func (w *writer) model() {
	w.annotation()
	w.element("listOfCompartments", nil, func() {
		w.leaf("compartment", "id", w.compartment, "spatialDimensions", "3", "size", "1", "constant", "true")
	})
	w.list("listOfSpecies", len(w.States), w.species)
	w.list("listOfParameters", len(w.Params)+len(w.rules), w.parameters)
	derived := slices.DeleteFunc(slices.Clone(w.States), func(s model.State) bool { return len(expr.Symbols(s.Start)) == 0 })
	w.list("listOfInitialAssignments", len(derived), func() {
		for _, s := range derived {
			w.formula("initialAssignment", w.short[s.Start], "symbol", w.Name(s.Symbol))
		}
	})
	w.writeRules()
	w.list("listOfReactions", len(w.Flows), func() {
		for _, flow := range w.Flows {
			w.reaction(flow)
		}
	})
	w.list("listOfEvents", len(w.Events), func() {
		for i, event := range w.Events {
			w.event(event, len(w.Events)-i)
		}
	})
}

func (w *writer) annotation() {
	var infected []string
	for _, i := range w.Infected {
		infected = append(infected, w.Name(w.States[i].Symbol))
	}
	attrs := []string{"xmlns", epidynAnnotate, "infected", strings.Join(infected, " ")}
	if w.Horizon > 0 {
		attrs = append(attrs, "to", draft.Decimal(w.Horizon))
	}
	if w.Every > 0 {
		attrs = append(attrs, "every", draft.Decimal(w.Every))
	}
	var overrides func()
	if len(w.Infections) > 0 {
		overrides = func() {
			for _, i := range slices.Sorted(maps.Keys(w.Infections)) {
				w.formula("infections", w.short[w.Infections[i]], "state", w.Name(w.States[i].Symbol))
			}
		}
	}
	w.element("annotation", nil, func() { w.element("epidyn", attrs, overrides) })
}

func (w *writer) species() {
	for i, start := range w.StartValues(w.ParamValues()) {
		s := w.States[i]
		w.leaf("species", "id", w.Name(s.Symbol), "name", w.Remark(s.Symbol, s.Meaning), "compartment", w.compartment,
			"initialAmount", draft.Decimal(start), "hasOnlySubstanceUnits", "true", "boundaryCondition", "false", "constant", "false")
	}
}

func (w *writer) parameters() {
	for _, p := range w.Params {
		jumps := slices.ContainsFunc(w.Events, func(e model.Event) bool { return slices.Contains(e.Targets, p.Symbol) })
		w.leaf("parameter", "id", w.Name(p.Symbol), "name", w.Remark(p.Symbol, p.Meaning),
			"value", draft.Decimal(p.Value), "constant", fmt.Sprint(!jumps))
	}
	for _, rule := range w.rules {
		w.leaf("parameter", "id", w.Name(rule.Symbol), "constant", "false")
	}
}

func (w *writer) writeRules() {
	var ruled []int
	for i := range w.States {
		if !w.hasFlows(i) {
			ruled = append(ruled, i)
		}
	}
	w.list("listOfRules", len(w.rules)+len(ruled), func() {
		for _, rule := range w.rules {
			w.formula("assignmentRule", rule.Value, "variable", w.Name(rule.Symbol))
		}
		for _, i := range ruled {
			w.formula("rateRule", w.short[w.Equations[i]], "variable", w.Name(w.States[i].Symbol))
		}
	})
}

func (w *writer) reaction(flow model.Flow) {
	var name string
	switch {
	case flow.From == model.Outside:
		name = "into_" + w.States[flow.To].Name
	case flow.To == model.Outside:
		name = "out_of_" + w.States[flow.From].Name
	default:
		name = w.States[flow.From].Name + "_to_" + w.States[flow.To].Name
	}
	var modifiers []string
	for _, symbol := range expr.Symbols(flow.Rate) {
		if i := slices.Index(w.StateSymbols(), symbol); i >= 0 && i != flow.From && i != flow.To {
			modifiers = append(modifiers, w.Name(symbol))
		}
	}
	w.element("reaction", []string{"id", w.Name(w.Fresh(name)), "reversible", "false"}, func() {
		w.participant("listOfReactants", flow.From)
		w.participant("listOfProducts", flow.To)
		w.list("listOfModifiers", len(modifiers), func() {
			for _, id := range modifiers {
				w.leaf("modifierSpeciesReference", "species", id)
			}
		})
		w.formula("kineticLaw", w.short[flow.Written])
	})
}

func (w *writer) participant(list string, state int) {
	if state != model.Outside {
		w.element(list, nil, func() {
			w.leaf("speciesReference", "species", w.Name(w.States[state].Symbol), "stoichiometry", "1", "constant", "true")
		})
	}
}

// event keeps the order of the file by priorities.
func (w *writer) event(event model.Event, priority int) {
	w.element("event", []string{"useValuesFromTriggerTime", "false"}, func() {
		w.element("trigger", []string{"initialValue", fmt.Sprint(!event.AtStart), "persistent", "true"}, func() {
			w.math(func() { w.truth(w.short[event.Condition]) })
		})
		if len(w.Events) > 1 {
			w.formula("priority", expr.Int(priority))
		}
		w.element("listOfEventAssignments", nil, func() {
			for i, target := range event.Targets {
				w.formula("eventAssignment", w.short[event.Values[i]], "variable", w.Name(target))
			}
		})
	})
}
