package sbml

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/epidyn/epidyn/internal/format/draft"
)

// maxNesting leaves room for SBML's own elements around a formula of the deepest nesting allowed.
const maxNesting = draft.MaxDepth + 20

// maxElements bounds the memory that a file can take.
const maxElements = 500_000

// element is a node of the XML tree.
type element struct {
	name     xml.Name
	attrs    []xml.Attr
	children []*element
	text     []byte // with a zero byte for each child, which is how <sep/> shows
	place    draft.Place
}

// parseXML reads decoded text. It knows only the fixed entities of XML and HTML, so none is ever fetched or expanded.
func parseXML(file, text string) (*element, error) {
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.Entity = xml.HTMLEntity
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	open := []*element{{}}
	for count := 0; ; {
		line, column := decoder.InputPos()
		place := draft.Place{File: file, Line: line, Column: column}
		token, err := decoder.Token()
		if err != nil {
			return nil, syntaxError(place, decoder, err)
		}
		parent := open[len(open)-1]
		switch token := token.(type) {
		case xml.StartElement:
			if len(open) > maxNesting {
				return nil, place.Errorf("elements are nested more than %d deep", maxNesting)
			}
			if count++; count > maxElements {
				return nil, place.Errorf("the file has more than the limit of %d elements", maxElements)
			}
			child := &element{name: token.Name, attrs: token.Attr, place: place}
			parent.children = append(parent.children, child)
			parent.text = append(parent.text, 0)
			open = append(open, child)
		case xml.EndElement:
			if open = open[:len(open)-1]; len(open) == 1 {
				return parent, nil
			}
		case xml.CharData:
			parent.text = append(parent.text, token...)
		case xml.Directive:
			if strings.Contains(string(token), "ENTITY") {
				return nil, place.Errorf("entity declarations are not supported")
			}
		}
	}
}

func syntaxError(place draft.Place, decoder *xml.Decoder, err error) error {
	place.Line, place.Column = decoder.InputPos()
	if errors.Is(err, io.EOF) {
		return place.Errorf("the file holds no <sbml> element")
	}
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		return place.Errorf("the XML is damaged: %s", syntax.Msg)
	}
	return place.Errorf("the XML is damaged: %v", err)
}

// tag is the element's name without its namespace.
func (e *element) tag() string { return e.name.Local }

// attr returns an attribute's trimmed value, or "". Those of packages do not count.
func (e *element) attr(name string) string {
	for _, a := range e.attrs {
		if a.Name.Local == name && (a.Name.Space == "" || a.Name.Space == e.name.Space) {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

// child returns the first child with the tag, or nil. It accepts a nil element.
func (e *element) child(tag string) *element {
	if e == nil {
		return nil
	}
	for _, c := range e.children {
		if c.tag() == tag {
			return c
		}
	}
	return nil
}

// parts lists the children that bear on the mathematics.
func (e *element) parts() []*element {
	var parts []*element
	for _, c := range e.children {
		if tag := c.tag(); tag != "notes" && tag != "annotation" && tag != "annotation-xml" {
			parts = append(parts, c)
		}
	}
	return parts
}

// list returns the items of the listOf element with that tag.
func (e *element) list(tag string) []*element {
	var items []*element
	for _, c := range e.children {
		if c.tag() == tag {
			items = append(items, c.parts()...)
		}
	}
	return items
}

// formula returns the expression in e's <math>, or nil: level 3 version 2 lets it be left out.
func (e *element) formula() *element {
	math := e.child("math")
	if math == nil || len(math.parts()) == 0 {
		return nil
	}
	return math.parts()[0]
}

func (e *element) content() string { return strings.TrimSpace(string(e.text)) }
