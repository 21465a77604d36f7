package table

import (
	"testing"

	"github.com/epidyn/epidyn/internal/testenv"
)

// The expected values are cells of the files.
func TestPublicFilesLoadAsTheyAre(t *testing.T) {
	where := func(column, value string) []Condition { return []Condition{{column, value}} }
	for _, c := range []struct {
		file    string
		request Request
		where   []Condition
		day     string
		want    string
	}{
		{"ecdc_2020_dmy_slash.csv", Request{Name: "cases"}, where("geoId", "DE"), "2020-07-06", "219"},
		{"ecdc_2020_semicolon_dotdates.csv", Request{Name: "deaths"}, where("countriesAndTerritories", "germany"), "2020-06-20", "10"},
		{"jhu_confirmed_global_wide.csv", Request{Name: "cases", Difference: true}, where("Country/Region", "Turkey"), "2021-12-21", "19859"},
		{"jhu_confirmed_global_wide.csv", Request{Name: "New South Wales"}, nil, "2020-01-26", "3"},
		{"owid_long_2020.csv", Request{Name: "population"}, where("location", "Germany"), "2020-01-02", "8.3783945e+07"},
		{"turkey_daily_cc0.csv", Request{Name: "New cases"}, nil, "2021-11-02", "29796"},
		{"turkey_moh_ozanerturk_timeline.csv", Request{Name: "cases"}, nil, "2021-12-21", "19859"},
		{"who_weekly_global.csv", Request{Name: "Cumulative_cases"}, where("Country", "Germany"), "2020-01-12", "1"},
		{"who_weekly_global.csv", Request{Name: "Cumulative_cases"}, where("Country", "Türkiye"), "2020-01-12", "0"},
		{"who_weekly_global.csv", Request{Name: "Cumulative_cases"}, where("Country_code", "NA"), "2020-01-12", "0"},
	} {
		data, err := ReadFile(testenv.Shared(t, "data/cases/"+c.file))
		if err != nil {
			t.Fatal(err)
		}
		query := Query{Columns: []Request{c.request}, Where: c.where}
		if all, err := load(string(data), query); err != nil || len(all.Warnings) > 0 {
			t.Errorf("%s: %v, %+v", c.file, err, all)
		}
		query.From, query.To = c.day, c.day
		expect(t, c.file, string(data), query, c.day+"="+c.want)
	}
}
