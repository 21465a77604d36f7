package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// matches returns the indices of the names that equal want, by the strictest comparison under
// which any does: as typed; in any letter case; without accents and with _ for a space; without
// a unit in brackets; with a letter that an earlier program lost.
func matches(names []string, want string) []int {
	want = strings.TrimSpace(want)
	plainWant := plain(want)
	for _, same := range []func(string) bool{
		func(name string) bool { return name == want },
		func(name string) bool { return strings.EqualFold(name, want) },
		func(name string) bool { return plainWant != "" && plain(name) == plainWant },
		func(name string) bool { return plainWant != "" && plain(withoutUnit(name)) == plainWant },
		func(name string) bool { return equalButForLostLetters(name, want) },
	} {
		var found []int
		for i, name := range names {
			if same(name) {
				found = append(found, i)
			}
		}
		if len(found) > 0 {
			return found
		}
	}
	return nil
}

// plain folds letter case and accents, and drops spaces and underscores.
func plain(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) || unicode.IsSpace(r) || r == '_' {
			return -1
		}
		return unicode.ToLower(unicode.ToUpper(r)) // by way of upper case, the dotless i becomes i
	}, norm.NFKD.String(name))
}

func withoutUnit(name string) string {
	if i := strings.IndexAny(name, "(["); i > 0 {
		return name[:i]
	}
	return name
}

// equalButForLostLetters lets U+FFFD, which a failed conversion leaves in a file, stand for any letter.
func equalButForLostLetters(name, want string) bool {
	return strings.ContainsRune(name, utf8.RuneError) &&
		slices.EqualFunc([]rune(name), []rune(norm.NFC.String(want)), func(a, b rune) bool {
			return a == utf8.RuneError || unicode.ToLower(a) == unicode.ToLower(b)
		})
}

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII })
}

// words returns the runs of letters, each made plain.
func words(text string) []string {
	found := strings.FieldsFunc(norm.NFC.String(text), func(r rune) bool { return !unicode.IsLetter(r) })
	for i, word := range found {
		found[i] = plain(word)
	}
	return found
}

var (
	dateWords = strings.Fields("date dates daterep datetime datum fecha data tarih дата 日期 日付")
	weekWords = strings.Fields("week weeks wk epiweek yearweek woche kw semaine semana settimana hafta")
	timeWords = strings.Fields("t time times day days month months year years hour hours step generation " +
		"zeit tag tage monat jahr temps jour jours mois annee tiempo tempo dia dias mes ano giorno gun zaman день время")
)

func hasWord(name string, vocabulary []string) bool {
	return slices.ContainsFunc(words(name), func(word string) bool { return slices.Contains(vocabulary, word) })
}

// isTimeName accepts "Time (days)" and "day_number", but not "cases per day".
func isTimeName(name string) bool {
	found := words(name)
	return len(found) > 0 && len(found) <= 4 &&
		(slices.Contains(timeWords, found[0]) || slices.Contains(weekWords, found[0]) || slices.Contains(dateWords, found[0]))
}

// column finds a column by its name, or failing that by its number.
func (t *Table) column(name string) (int, error) {
	found := matches(t.Columns, name)
	if len(found) > 1 {
		return 0, t.errorf("columns %d and %d are both named %q; give the column's number instead", found[0]+1, found[1]+1, name)
	}
	if len(found) == 1 {
		return found[0], nil
	}
	if number, err := strconv.Atoi(name); err == nil && number >= 1 && number <= len(t.Columns) {
		return number - 1, nil
	}
	return 0, t.errorf("there is no column %q; the columns are %s%s", name, list(t.Columns), t.encodingHint())
}

func (t *Table) encodingHint() string {
	if t.guessedPage {
		return " (if letters look wrong, name the file's code page with --encoding)"
	}
	return ""
}

// list quotes names for a message.
func list(names []string) string {
	const most = 70
	quoted := make([]string, min(len(names), most))
	for i := range quoted {
		quoted[i] = quote(names[i])
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-most)
	}
	return strings.Join(quoted, ", ")
}

func quote(text string) string {
	if utf8.RuneCountInString(text) > 60 {
		return fmt.Sprintf("%.57q...", text)
	}
	return strconv.Quote(text)
}

func plural(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}
