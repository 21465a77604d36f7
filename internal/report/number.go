package report

import (
	"math"
	"strconv"
	"strings"
)

const (
	defaultDigits = 6
	missing       = "–"
)

// Number writes v to six significant digits, as 47.619, 1250000 or 1.2e-9. NaN is a dash.
func Number(v float64) string { return round(v, defaultDigits) }

// Complex writes z as 0.2 + 0.9i, or as a real number.
func Complex(z complex128) string {
	switch {
	case imag(z) == 0 || math.IsNaN(imag(z)):
		return Number(real(z))
	case real(z) == 0:
		return Number(imag(z)) + "i"
	case imag(z) < 0:
		return Number(real(z)) + " - " + Number(-imag(z)) + "i"
	}
	return Number(real(z)) + " + " + Number(imag(z)) + "i"
}

func round(v float64, digits int) string {
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return missing
	case math.IsInf(v, 1):
		return "∞"
	case math.IsInf(v, -1):
		return "-∞"
	case v == 0:
		return "0"
	case size < 1e7 && size >= math.Pow10(digits):
		return strconv.FormatFloat(v, 'f', 0, 64) // zeros in place of known digits would mislead
	}
	scientific := strconv.FormatFloat(v, 'e', max(digits, 1)-1, 64)
	mantissa, exponent, _ := strings.Cut(scientific, "e")
	power, _ := strconv.Atoi(exponent)
	if power < -4 || power >= 7 {
		if strings.Contains(mantissa, ".") {
			mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
		}
		return mantissa + "e" + strconv.Itoa(power)
	}
	rounded, _ := strconv.ParseFloat(scientific, 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// withPowers rewrites each exponent of a written number, which may be complex.
func withPowers(written string, power func(exponent string) string) string {
	parts := strings.Split(written, "e")
	for i, part := range parts[1:] {
		end := len(part) - len(strings.TrimLeft(part, "-0123456789"))
		parts[i+1] = power(part[:end]) + part[end:]
	}
	return strings.Join(parts, "")
}

// typesetNumber turns a written number into 1.2×10⁻⁹.
func typesetNumber(written string) string {
	raised := []rune("⁰¹²³⁴⁵⁶⁷⁸⁹")
	raise := func(r rune) rune {
		if r == '-' {
			return '⁻'
		}
		return raised[r-'0']
	}
	typeset := withPowers(written, func(exponent string) string { return "×10" + strings.Map(raise, exponent) })
	return strings.ReplaceAll(typeset, "-", "−")
}
