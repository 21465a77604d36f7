// Package jsonout writes results as JSON. Unlike encoding/json it writes NaN and infinities as null
// and a nil slice as [], streams its output, and keeps a list of numbers on one line.
package jsonout

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// Write writes v and a newline. It honours the names and the omitempty and omitzero of field tags,
// and no MarshalJSON method.
func Write(w io.Writer, v any) error {
	e := encoder{out: bufio.NewWriter(w)}
	e.value(reflect.ValueOf(v), 0)
	e.text("\n")
	return cmp.Or(e.err, e.out.Flush())
}

// Marshal returns what Write would write, for a MarshalJSON method.
func Marshal(v any) ([]byte, error) {
	var buffer bytes.Buffer
	err := Write(&buffer, v)
	return buffer.Bytes(), err
}

type encoder struct {
	out *bufio.Writer // keeps its first error for Flush
	err error
}

func (e *encoder) text(s string) { _, _ = e.out.WriteString(s) }

func (e *encoder) newline(depth int) { e.text("\n" + strings.Repeat("  ", depth)) }

func (e *encoder) value(v reflect.Value, depth int) {
	switch v.Kind() {
	case reflect.Invalid:
		e.text("null")
	case reflect.Pointer, reflect.Interface:
		e.value(v.Elem(), depth)
	case reflect.Float32, reflect.Float64:
		e.number(v.Float(), v.Type().Bits())
	case reflect.Slice, reflect.Array:
		e.list(v, depth)
	case reflect.Map:
		var members []member
		for key, value := range v.Seq2() {
			members = append(members, member{key.String(), value})
		}
		slices.SortFunc(members, func(a, b member) int { return cmp.Compare(a.key, b.key) })
		e.object(members, depth)
	case reflect.Struct:
		e.object(fields(v), depth)
	default:
		e.plain(v.Interface())
	}
}

func (e *encoder) plain(v any) {
	var buffer bytes.Buffer
	standard := json.NewEncoder(&buffer)
	standard.SetEscapeHTML(false)
	e.err = cmp.Or(e.err, standard.Encode(v))
	e.text(strings.TrimSuffix(buffer.String(), "\n"))
}

func (e *encoder) number(x float64, bits int) {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		e.text("null")
		return
	}
	format := byte('g')
	if x == 0 {
		x = 0 // not -0
	} else if size := math.Abs(x); size >= 1e-4 && size < 1e15 {
		format = 'f'
	}
	_, _ = e.out.Write(strconv.AppendFloat(e.out.AvailableBuffer(), x, format, -1, bits))
}

func (e *encoder) list(v reflect.Value, depth int) {
	kind := v.Type().Elem().Kind()
	inline := kind <= reflect.Float64 || kind == reflect.String
	e.text("[")
	for i := range v.Len() {
		if i > 0 {
			e.text(",")
		}
		if !inline {
			e.newline(depth + 1)
		} else if i > 0 {
			e.text(" ")
		}
		e.value(v.Index(i), depth+1)
	}
	if !inline && v.Len() > 0 {
		e.newline(depth)
	}
	e.text("]")
}

type member struct {
	key   string
	value reflect.Value
}

func (e *encoder) object(members []member, depth int) {
	e.text("{")
	for i, m := range members {
		if i > 0 {
			e.text(",")
		}
		e.newline(depth + 1)
		e.plain(m.key)
		e.text(": ")
		e.value(m.value, depth+1)
	}
	if len(members) > 0 {
		e.newline(depth)
	}
	e.text("}")
}

func fields(v reflect.Value) []member {
	var members []member
	for i := range v.NumField() {
		field, value := v.Type().Field(i), v.Field(i)
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		sized := value.Kind() == reflect.Slice || value.Kind() == reflect.Map
		switch {
		case field.Anonymous && name == "" && value.Kind() == reflect.Struct:
			members = append(members, fields(value)...)
		case !field.IsExported() || name == "-":
		case strings.Contains(options, "omit") && (value.IsZero() || (sized && value.Len() == 0)):
		default:
			members = append(members, member{cmp.Or(name, field.Name), value})
		}
	}
	return members
}
