package figure

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// tick is a mark on an axis. A minor one has no label.
type tick struct {
	value float64
	label string
}

// ticks returns about that many labelled ticks, at round values within the limits.
func (s *scale) ticks(count int) []tick {
	count = max(count, 2)
	var ticks []tick
	switch {
	case len(s.Categories) > 0:
		stride := (len(s.Categories) + count - 1) / count
		for i := 0; i < len(s.Categories); i += stride {
			ticks = append(ticks, tick{float64(i), shorten(s.Categories[i], smallSize, 120)})
		}
	case s.Log && s.hi-s.lo >= 0.9:
		ticks = logTicks(s.lo, s.hi, count)
	case s.Dates && !s.Log && math.Abs(s.lo) < 1e6 && math.Abs(s.hi) < 1e6:
		ticks = dateTicks(s.lo, s.hi, count)
	default:
		ticks = linearTicks(s.untransform(s.lo), s.untransform(s.hi), count, s.Integer)
	}
	slack := 1e-6 * (s.hi - s.lo)
	return slices.DeleteFunc(ticks, func(t tick) bool {
		u := s.transform(t.value)
		return !(s.lo-slack <= u && u <= s.hi+slack)
	})
}

// decimal is the float nearest to mantissa × 10^power.
func decimal(mantissa float64, power int) float64 {
	v, _ := strconv.ParseFloat(strconv.FormatFloat(mantissa, 'f', 0, 64)+"e"+strconv.Itoa(power), 64)
	return v // ±Inf when out of range
}

// roundStep returns the step of 1, 2 or 5 × 10^power that is nearest to a rough one.
func roundStep(rough float64) (mantissa float64, power int) {
	power = int(math.Floor(math.Log10(rough)))
	switch ratio := rough / decimal(1, power); {
	case ratio < 1.4:
		return 1, power
	case ratio < 3.2:
		return 2, power
	case ratio < 7:
		return 5, power
	}
	return 1, power + 1
}

func linearTicks(lo, hi float64, count int, whole bool) []tick {
	rough := (hi - lo) / float64(count)
	if !finite(rough) || rough < 1e-306 {
		return nil
	}
	mantissa, power := roundStep(rough)
	if whole && power < 0 && hi-lo >= 1 {
		mantissa, power = 1, 0
	}
	step := decimal(mantissa, power)
	first, last := math.Ceil(lo/step-1e-6), math.Floor(hi/step+1e-6)
	if last-first < 1 && count < 8 {
		return linearTicks(lo, hi, count+1, whole)
	}
	size := max(math.Abs(lo), math.Abs(hi))
	var ticks []tick
	for i := 0.0; i <= min(last-first, 200); i++ {
		value := decimal((first+i)*mantissa, power)
		label := strings.Replace(strconv.FormatFloat(value, 'f', max(0, -power), 64), "-", "−", 1)
		if value == 0 {
			value, label = 0, "0"
		} else if size >= 1e6 && power >= 3 || size < 1e-3 {
			label = powerLabel(value, -1)
		}
		ticks = append(ticks, tick{value, label})
	}
	return ticks
}

// logTicks marks powers of ten between the logarithms lo and hi, and their multiples if there is room.
func logTicks(lo, hi float64, count int) []tick {
	stride := 1
	if decades := hi - lo; decades > 1.5*float64(count) {
		mantissa, power := roundStep(decades / float64(count))
		stride = int(decimal(mantissa, power))
	}
	label := func(v float64) string {
		if lo > -4 && hi < 5 {
			return strconv.FormatFloat(v, 'f', -1, 64)
		}
		return strings.TrimPrefix(powerLabel(v, 0), "1×")
	}
	var ticks []tick
	for power := int(math.Floor(lo)); float64(power) <= hi+1e-6; power++ {
		if v := decimal(1, power); power%stride == 0 && v > 0 && finite(v) {
			ticks = append(ticks, tick{v, label(v)})
		} else if stride <= 5 {
			ticks = append(ticks, tick{value: v})
		}
		for multiple := 2.0; multiple < 10 && hi-lo <= 7 && stride == 1; multiple++ {
			minor := tick{value: decimal(multiple, power)}
			if hi-lo < 2 && (multiple == 2 || multiple == 5) && finite(minor.value) {
				minor.label = label(minor.value)
			}
			ticks = append(ticks, minor)
		}
	}
	return ticks
}

const secondsPerDay = 86400

// dateTicks marks days, firsts of months or new years between two day numbers.
func dateTicks(lo, hi float64, count int) []tick {
	rough := (hi - lo) / float64(count)
	date := time.Unix(int64(math.Ceil(lo))*secondsPerDay, 0).UTC()
	days, months, layout := 0, 0, "2 Jan 2006"
	switch {
	case rough <= 4:
		days = max(1, int(math.Ceil(rough)))
	case rough <= 21:
		days = 7 * int(math.Ceil(rough/7))
	case rough <= 200:
		months, layout = []int{1, 1, 2, 3, 6, 6, 6}[int(rough/30)], "Jan 2006"
	default:
		mantissa, power := roundStep(max(rough/365, 1))
		months, layout = 12*int(decimal(mantissa, power)), "2006"
	}
	if months > 0 {
		month := (12*date.Year() + int(date.Month()) - 1) / months * months
		date = time.Date(0, time.Month(month+1), 1, 0, 0, 0, 0, time.UTC)
	}
	var ticks []tick
	for ; float64(date.Unix()/secondsPerDay) <= hi; date = date.AddDate(0, months, days) {
		ticks = append(ticks, tick{float64(date.Unix() / secondsPerDay), date.Format(layout)})
	}
	return ticks
}

// powerLabel writes v as 2.5×10⁷, with at most that many decimals, or all of them at -1.
func powerLabel(v float64, decimals int) string {
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', decimals, 64), "e")
	if strings.Contains(mantissa, ".") {
		mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
	}
	power, _ := strconv.Atoi(exponent)
	return strings.ReplaceAll(mantissa+"×10"+startSuper+strconv.Itoa(power)+endStyle, "-", "−")
}

func numberLabel(v float64, digits int) string {
	if size := math.Abs(v); finite(v) && v != 0 && (size < 1e-4 || size >= 1e6) {
		return powerLabel(v, digits-1)
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64)
	if math.Abs(v) >= math.Pow10(digits) {
		rounded = math.Round(v)
	}
	return strings.NewReplacer("-", "−", "+Inf", "∞", "Inf", "∞").Replace(strconv.FormatFloat(rounded, 'f', -1, 64))
}

// fittingTicks returns as many ticks as stand side by side on a horizontal axis.
func (s *scale) fittingTicks() []tick {
	count := min(int(math.Abs(s.to-s.from)/55), 9)
	if len(s.Categories) > 0 {
		count = min(len(s.Categories), 60)
	}
	for ; ; count-- {
		if ticks := s.ticks(count); count <= 2 || !s.crowded(ticks) {
			return ticks
		}
	}
}

func (s *scale) crowded(ticks []tick) bool {
	end := math.Inf(-1)
	for _, t := range ticks {
		if t.label != "" {
			at, half := s.position(t.value), textWidth(t.label, smallSize)/2
			if at-half < end+8 {
				return true
			}
			end = at + half
		}
	}
	return false
}

// stackedTicks returns as many ticks as suit a vertical axis.
func (s *scale) stackedTicks() []tick {
	length := math.Abs(s.to - s.from)
	if len(s.Categories) > 0 {
		return s.ticks(int(length / smallSize))
	}
	return s.ticks(min(max(int(length/36), 3), 8))
}

func widestLabel(ticks []tick) float64 {
	widest := 0.0
	for _, t := range ticks {
		widest = max(widest, textWidth(t.label, smallSize))
	}
	return widest
}
