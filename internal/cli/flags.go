package cli

import (
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/argument"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/model"
)

// numberFlag adds a flag that takes a constant expression, such as 10*365.
func numberFlag(cmd *cobra.Command, name, usage string) *float64 {
	value := new(float64)
	cmd.Flags().Func(name, usage, func(text string) (err error) {
		*value, err = model.ReadNumber("--"+name, text)
		return err
	})
	return value
}

// varyFlag adds --vary. The ranges are there when the command runs.
func varyFlag(cmd *cobra.Command, usage string) *[]epidyn.Range {
	ranges := new([]epidyn.Range)
	cmd.Flags().Func("vary", usage, func(text string) error {
		r, err := parseRange(text)
		*ranges = append(*ranges, r)
		return err
	})
	return ranges
}

// parseRange reads NAME, NAME=A,B,C or NAME=LO..HI, with :COUNT and :log after a name or a range.
func parseRange(text string) (epidyn.Range, error) {
	parts := strings.Split(text, ":")
	name, values, hasValues := strings.Cut(parts[0], "=")
	r := epidyn.Range{Name: strings.TrimSpace(name)}
	lo, hi, isRange := strings.Cut(values, "..")
	for _, option := range parts[1:] {
		count, err := strconv.Atoi(option)
		switch {
		case option == "log":
			r.Log = true
		case hasValues && !isRange, err != nil, count < 1:
			return r, fault.Input("expected NAME=LO..HI[:COUNT][:log] or NAME=A,B,C")
		default:
			r.Count = count
		}
	}
	var err error
	switch {
	case isRange:
		var ends []float64
		if ends, err = readNumbers("--vary", lo, hi); err != nil {
			return r, err
		}
		if r.Lo, r.Hi = ends[0], ends[1]; r.Lo == r.Hi {
			err = fault.Input("a range needs two different ends")
		}
	case hasValues:
		r.Values, err = readNumbers("--vary", argument.SplitList(values)...)
	}
	return r, err
}

func readNumbers(label string, texts ...string) ([]float64, error) {
	values := make([]float64, len(texts))
	for i, text := range texts {
		var err error
		if values[i], err = model.ReadNumber(label, text); err != nil {
			return nil, err
		}
	}
	return values, nil
}

func parseSet(flags []string) (map[string]float64, error) {
	values := map[string]float64{}
	for _, flag := range flags {
		for _, item := range argument.SplitList(flag) {
			name, text, ok := strings.Cut(item, "=")
			if !ok {
				return nil, fault.Input("--set %s: expected NAME=VALUE, with a decimal point in a number, but found %q", flag, item)
			}
			value, err := model.ReadNumber("--set "+name, text)
			if err != nil {
				return nil, err
			}
			values[strings.TrimSpace(name)] = value
		}
	}
	return values, nil
}
