package table

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/width"
)

const secondsInDay = 24 * 60 * 60

// dateForm is what the spelling of a date settles by itself.
type dateForm int

const (
	yearFirst     dateForm = iota // 2020-03-04, or any order with a month's name
	openOrder                     // 03/04/2020 or 03/04/20
	yearAndWeek                   // 2020-W10
	yearAndNumber                 // 2020-10: a month or a week
)

// spelledDate is a date cut into its numbers, not yet checked against the calendar.
type spelledDate struct {
	form      dateForm
	numbers   [3]int
	shortYear bool // of an openOrder date: the year has two digits, so it may stand first
	dotted    bool
	clock     time.Duration
	zone      *time.Location
}

var clockPattern = regexp.MustCompile(`(?i)(?:T|,?\s+)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*([ap]m)?\s*(?:Z|UTC|GMT|[A-Z]{1,3}T)?\s*(?:([+-])(\d\d):?(\d\d)?)?$`)

func isDate(cell string) bool {
	date, ok := scanDate(cell)
	return ok && slices.ContainsFunc([]string{"dmy", "mdy", "ymd"}, func(order string) bool {
		_, valid := date.resolve(order, true)
		return valid
	})
}

func scanDate(cell string) (date spelledDate, ok bool) {
	if len(cell) < len("1/1/20") || len(cell) > 64 {
		return date, false
	}
	if !isASCII(cell) {
		cell = width.Fold.String(cell)
	}
	date.zone = time.UTC
	if strings.Contains(cell, ":") {
		match := clockPattern.FindStringSubmatch(cell)
		if match == nil || !date.setClock(match) {
			return date, false
		}
		cell = strings.TrimSuffix(cell, match[0])
	}
	numbers := strings.FieldsFunc(cell, func(r rune) bool { return r < '0' || r > '9' })
	if len(numbers) == 0 || len(numbers) > 3 || slices.ContainsFunc(numbers, func(n string) bool { return len(n) > 4 }) {
		return date, false
	}
	for i, number := range numbers {
		date.numbers[i] = atoi(number)
	}
	month, week, ok := scanDateWords(cell)
	switch {
	case !ok:
	case month != 0:
		ok = date.setNamedMonth(month, numbers)
	case week:
		date.form, ok = yearAndWeek, len(numbers) == 2 && len(numbers[0]) == 4
	default:
		ok = date.setNumeric(cell, numbers)
	}
	return date, ok
}

func atoi(text string) int {
	number, _ := strconv.Atoi(text) // digits, or empty for 0
	return number
}

func (d *spelledDate) setClock(match []string) bool {
	hour, minute, second := atoi(match[1]), atoi(match[2]), atoi(match[3])
	switch strings.ToLower(match[4]) {
	case "am":
		hour %= 12
	case "pm":
		hour = hour%12 + 12
	}
	d.clock = time.Duration(hour*3600+minute*60+second) * time.Second
	if match[5] != "" {
		d.zone = time.FixedZone("", atoi(match[5]+"1")*(atoi(match[6])*3600+atoi(match[7])*60))
	}
	return hour < 24 && minute < 60 && second < 60
}

// Words that may stand in a date and say nothing.
var idleDateWords = strings.Fields("st nd rd th of de er 年 月 日 년 월 일 mon tue wed thu fri sat sun " +
	"monday tuesday wednesday thursday friday saturday sunday")

func scanDateWords(cell string) (month int, week, ok bool) {
	if !strings.ContainsFunc(cell, unicode.IsLetter) {
		return 0, false, true
	}
	for _, word := range words(cell) {
		switch number := monthNumber(word); {
		case number != 0 && month == 0:
			month = number
		case word == "w":
			week = true
		case !slices.Contains(idleDateWords, word):
			return 0, false, false
		}
	}
	return month, week, true
}

// In English, German, French, Spanish, Portuguese, Italian, Dutch and Turkish, without accents.
var monthNames = [12][]string{
	strings.Fields("january januar janvier enero janeiro gennaio januari ocak"),
	strings.Fields("february februar fevrier febrero fevereiro febbraio februari subat"),
	strings.Fields("march marz mrz mars marzo marco maart mrt mart"),
	strings.Fields("april avril abril aprile nisan"),
	strings.Fields("may mai mayo maio maggio mei mayis"),
	strings.Fields("june juni juin junio junho giugno haziran"),
	strings.Fields("july juli juillet julio julho luglio temmuz"),
	strings.Fields("august aout agosto augustus agustos"),
	strings.Fields("september septembre septiembre setembro settembre eylul"),
	strings.Fields("october oktober octobre octubre outubro ottobre ekim"),
	strings.Fields("november novembre noviembre novembro kasim"),
	strings.Fields("december dezember decembre diciembre dezembro dicembre aralik"), //nolint:misspell // French
}

// monthNumber reads a month's name or a start of it that fits no other month, and is 0 for any other word.
func monthNumber(word string) int {
	found := 0
	for i, names := range monthNames {
		if len(word) >= 3 && slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, word) }) {
			if found != 0 {
				return 0
			}
			found = i + 1
		}
	}
	return found
}

func (d *spelledDate) setNamedMonth(month int, numbers []string) bool {
	first, second := d.numbers[0], d.numbers[1]
	switch {
	case len(numbers) == 1 && len(numbers[0]) == 4:
		d.numbers = [3]int{first, month, 1}
	case len(numbers) == 2 && len(numbers[0]) == 4:
		d.numbers = [3]int{first, month, second}
	case len(numbers) == 2 && len(numbers[1])%2 == 0:
		d.numbers = [3]int{fullYear(second), month, first}
	default:
		return false
	}
	return true
}

func (d *spelledDate) setNumeric(cell string, numbers []string) bool {
	if isNumber(cell) || strings.ContainsAny(cell, "()[]<>+%") {
		return false
	}
	if len(numbers) == 2 && len(numbers[1]) == 4 && strings.Contains(cell, "/") {
		d.form, d.numbers = yearAndNumber, [3]int{d.numbers[1], d.numbers[0]}
		return true
	}
	if len(numbers) < 2 || len(numbers[1]) > 2 {
		return false
	}
	if len(numbers) == 2 {
		d.form = yearAndNumber
		return len(numbers[0]) == 4 && strings.ContainsAny(cell, "-/年")
	}
	if !strings.ContainsAny(cell, "-/年년") && strings.Count(cell, ".") < 2 {
		return false
	}
	if len(numbers[0]) == 4 {
		return true
	}
	d.form, d.dotted = openOrder, strings.Contains(cell, ".")
	d.shortYear = len(numbers[0]) == 2 && len(numbers[2]) == 2
	return len(numbers[0]) <= 2 && len(numbers[2])%2 == 0
}

// fullYear follows POSIX: 69 is 1969 and 68 is 2068.
func fullYear(year int) int {
	switch {
	case year < 69:
		return 2000 + year
	case year < 100:
		return 1900 + year
	}
	return year
}

// resolve checks the date against the calendar. The order applies where the spelling leaves it
// open, and weeks tells whether 2020-10 is a week. A week is its Monday and a month its first day.
func (d spelledDate) resolve(order string, weeks bool) (time.Time, bool) {
	year, month, day := d.numbers[0], d.numbers[1], d.numbers[2]
	switch {
	case d.form == yearAndWeek || (d.form == yearAndNumber && weeks):
		return isoWeek(year, month)
	case d.form == yearAndNumber:
		day = 1
	case d.form == yearFirst:
	case order == "dmy":
		year, day = fullYear(day), year
	case order == "mdy":
		year, month, day = fullYear(day), year, month
	case order == "ymd" && d.shortYear:
		year = fullYear(year)
	default:
		return time.Time{}, false
	}
	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, d.zone)
	return date.Add(d.clock), year >= 1000 && int(date.Month()) == month && date.Day() == day
}

func isoWeek(year, week int) (time.Time, bool) {
	fourth := time.Date(year, 1, 4, 0, 0, 0, 0, time.UTC) // always in week 1
	monday := fourth.AddDate(0, 0, 7*(week-1)-(int(fourth.Weekday())+6)%7)
	_, got := monday.ISOWeek()
	return monday, year >= 1000 && got == week
}

// addDays rounds to the second, and is free of time.Duration's limit of 292 years.
func addDays(from time.Time, days float64) time.Time {
	return time.Unix(from.Unix()+int64(math.Round(days*secondsInDay)), 0).In(from.Location())
}

func formatDate(date time.Time) string {
	if hour, minute, second := date.Clock(); hour+minute+second == 0 {
		return date.Format(time.DateOnly)
	}
	return date.Format(time.DateTime)
}
