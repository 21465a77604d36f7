package table

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/xuri/excelize/v2"

	"github.com/epidyn/epidyn/internal/fault"
)

// load reads the column "cases", unless the query names others.
func load(data string, query Query) (*Selection, error) {
	if query.Columns == nil {
		query.Columns = []Request{{Name: "cases"}}
	}
	var options Options
	for _, request := range query.Columns {
		options.Expect = append(options.Expect, request.Name)
	}
	table, err := Read("data.csv", []byte(data), options)
	if err != nil {
		return nil, err
	}
	return table.Select(query)
}

// spell writes the first series as "label=value" pairs.
func spell(s *Selection) string {
	var pairs []string
	for _, point := range s.Series[0].Points {
		pairs = append(pairs, fmt.Sprintf("%s=%v", s.Axis.Label(point.Time), point.Value))
	}
	return strings.Join(pairs, " ")
}

func expect(t *testing.T, name, data string, query Query, want string) {
	t.Helper()
	got, err := load(data, query)
	if err != nil {
		t.Errorf("%s: %v", name, err)
	} else if diff := cmp.Diff(want, spell(got)); diff != "" {
		t.Errorf("%s: %s", name, diff)
	}
}

const threeDays = "2020-03-12=5 2020-03-13=1234.5 2020-03-14=70"

func TestOrdinaryFilesReadAlike(t *testing.T) {
	for name, data := range map[string]string{
		"clean":         "date,cases\n2020-03-12,5\n2020-03-13,1234.5\n2020-03-14,70\n",
		"any order":     "CASES,Date\r\n70,2020-03-14\r\n5,2020-03-12\r\n1.2345e3,2020-03-13",
		"German":        "Fälle, gemeldet\n\nDatum;Cases\n12.03.2020;5\n13.03.2020;1.234,5\n14.03.2020;70\n;\n",
		"French":        "jour\tcases\n12 mars 2020\t5\n13 mars 2020\t1\u202f234,5\n14 mars 2020\t70\n",
		"American":      "Date, Cases\n3/12/20, 5\n3/13/20, \"1,234.5\" \n3/14/20, 70\n",
		"month names":   "when,cases\n\"March 12th, 2020\",5\n13-Mar-20,1234.5\nSat 14 Mar 2020,70\n",
		"clocks":        "at,cases\n2020-03-12T23:30:00+05:30,5\n2020-03-13 6:00 PM,1234.5\n2020-03-14T00:10:00Z,70\n",
		"serials":       "date,cases\n43902,5\n43903,1234.5\n43904,70\n",
		"compact":       "date,cases\n20200312,5\n20200313,1234.5\n20200314,70\n",
		"Chinese":       "日期,cases\n2020年3月12日,５\n2020年3月13日,1234.5\n2020年3月14日,70\n",
		"metadata":      "\"Flu\" in 2020\nSource:,ministry\nPopulation,763\ndate,cases\n2020-03-12,5\n2020-03-13,1234.5\n2020-03-14,70\n",
		"units, total":  "date,cases (new)\n(day),(people)\n2020-03-12,5\n\n2020-03-13,1234.5\n2020-03-14,70\nTotal,1309.5\nSource: ministry\n",
		"blanks":        "date,cases\n2020-03-12,5\n2020-03-13,1234.5\n2020-03-14,70\n2020-03-15,NA\n2020-03-16,\n2020-03-17,#N/A\n",
		"sep line":      "sep=;\ndate;cases;\n2020-03-12;5;\n2020-03-13;1234,5;\n2020-03-14;70;\n",
		"spaces":        "# date  cases\n2020-03-12      5\n2020-03-13   1234.5 \n2020-03-14     70\n",
		"Markdown":      "| date | cases |\n|---|---|\n| 2020-03-12 | 5 |\n| 2020-03-13 | 1234.5 |\n| 2020-03-14 | 70 |\n",
		"unnamed index": ",cases\n2020-03-12,5\n2020-03-13,1234.5\n2020-03-14,70\n",
		"wide":          "what,3/12/20,3/13/20,3/14/20\ndeaths,0,1,2\ncases,5,1234.5,70\n",
	} {
		expect(t, name, data, Query{}, threeDays)
	}
}

func TestQueries(t *testing.T) {
	const long = "land,day,cases\nNA,1,5\nDE,1,7\nNA,2,8\nDE,2,\nNA,3,20\nDE,3,9\n"
	namibia := []Condition{{"Land", "na"}}
	rises := []Request{{Name: "cases", Difference: true}}
	for name, c := range map[string]struct {
		data  string
		query Query
		want  string
	}{
		"where":       {long, Query{Where: namibia}, "1=5 2=8 3=20"},
		"window":      {long, Query{Where: namibia, From: "2", To: "2"}, "2=8"},
		"sum":         {long, Query{Repeats: "sum"}, "1=12 2=8 3=29"},
		"mean":        {long, Query{Repeats: "mean"}, "1=6 2=8 3=14.5"},
		"keep":        {long, Query{Repeats: "keep", To: "1"}, "1=5 1=7"},
		"difference":  {long, Query{Where: namibia, Columns: rises, From: "2"}, "2=3 3=12"},
		"over blank":  {long, Query{Where: []Condition{{"land", "DE"}}, Columns: rises}, "3=2"},
		"no header":   {"0,5\n1,7\n", Query{Time: "1", Columns: []Request{{Name: "2"}}}, "0=5 1=7"},
		"date order":  {"date,cases\n03/04/2020,1\n04/04/2020,2\n", Query{DateOrder: "mdy"}, "2020-03-04=1 2020-04-04=2"},
		"thousands":   {"t;cases\n1;1.234\n2;987\n", Query{Decimal: "comma"}, "1=1234 2=987"},
		"by others":   {"t;cases;rate\n1;1.234;0,5\n2;987;1\n", Query{}, "1=1234 2=987"},
		"Indian":      {"t;cases\n1;12,34,567\n2;1,234\n", Query{}, "1=1.234567e+06 2=1234"},
		"percent":     {"t;cases\n1;%9,5\n2;50 %\n", Query{}, "1=0.095 2=0.5"},
		"weeks":       {"year_week,cases\n2020-53,1\n2021-01,2\n", Query{}, "2020-12-28=1 2021-01-04=2"},
		"months":      {"month,cases\n2020-12,1\n2021-01,2\n", Query{}, "2020-12-01=1 2021-01-01=2"},
		"hours":       {"t,cases\n2020-03-12 06:00,1\n2020-03-12 18:00,2\n2020-03-13 06:00,3\n", Query{To: "2020-03-12"}, "2020-03-12 06:00:00=1 2020-03-12 18:00:00=2"},
		"code page":   {"t,\xf1\xeb\xf3\xf7\xe0\xe8\n1,5\n", Query{Columns: []Request{{Name: "случаи"}}}, "1=5"},
		"lost letter": {"land,t,cases\nT\ufffdrkiye,1,5\nItaly,1,6\n", Query{Where: []Condition{{"land", "Türkiye"}}}, "1=5"},
		"text unused": {"t,cases\n1,5\n2,6\n3,many\n", Query{To: "2"}, "1=5 2=6"},
	} {
		expect(t, name, c.data, c.query, c.want)
	}
}

func TestTimesCountFromTheStart(t *testing.T) {
	got, err := load("date,cases\n2020-03-01,1\n2020-03-08,\n2020-03-15,3\n", Query{From: "2020-03-08", Start: "2020-02-23", Unit: "weeks"})
	if err != nil {
		t.Fatal(err)
	}
	series := got.Series[0]
	if want := (Point{Time: 3, Value: 3, Since: 2, Line: 4}); len(series.Points) != 1 || series.Points[0] != want || series.Skipped != 1 {
		t.Errorf("got %+v", series)
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	for _, c := range []struct {
		data  string
		query Query
		want  string
	}{
		{"", Query{}, "empty"},
		{"date,cases\n", Query{}, "no rows of numbers"},
		{"<!DOCTYPE html>\n1,2", Query{}, "web page"},
		{"cases\n1\n2\n", Query{}, "only one column"},
		{"day,sick\n1,2\n", Query{}, `the columns are "day", "sick"`},
		{"day,cases,cases\n1,2,3\n", Query{}, "columns 2 and 3"},
		{"x,cases\n1,2\n", Query{}, "--time"},
		{"day,week,cases\n1,1,2\n", Query{}, `"day", "week"; name one with --time`},
		{"day,cases\n1,2\n2,about 5\n3,4\n", Query{}, `data.csv:3:2: row 3: "about 5"`},
		{"day,cases\n1,2\ntwo,3\n3,4\n", Query{}, `row 3: "two"`},
		{"day,cases\n1,2\n2,Inf\n3,4\n", Query{}, "row 3"},
		{"day,cases\n1,2\n2,1,234\n3,4\n", Query{}, "row 3: there are 3 cells"},
		{"day,cases\n1,2\n2,\"3\n3,4\n", Query{}, "data.csv:3:1: a quotation mark"},
		{"date,cases\n03/04/2020,1\n04/04/2020,2\n", Query{}, "--dates dmy or --dates mdy"},
		{"date,cases\n20-03-13,1\n20-03-14,2\n", Query{}, "--dates ymd"},
		{"date,cases\n13/04/2020,1\n14/04/2020,1\n04/15/2020,2\n", Query{}, "row 4"},
		{"date,cases\n2021-02-28,1\n2021-02-29,2\n", Query{}, "row 3"},
		{"t;cases\n1;1.234\n2;987\n", Query{}, "--decimal"},
		{"t,cases\n1,1.234\n2,987\n", Query{}, "--decimal"},
		{"t;cases\n1;1.5\n2;2,5\n", Query{}, "decimal comma"},
		{"land,t,cases\nItaly,1,2\nSpain,1,3\n", Query{}, `--where "land=Italy"`},
		{"t,cases\n2020-03-12 09:00,1\n2020-03-13 09:00,2\n2020-03-13 10:00,3\n2020-03-14 09:00,3\n", Query{}, "--repeats"},
		{"land,t,cases\nItaly,1,2\n", Query{Where: []Condition{{"land", "Peru"}}}, `holds "Italy"`},
		{"t,cases\n1,2\n2,3\n", Query{From: "5"}, "from 1 to 2"},
		{"t,cases\n1,2\n2,3\n", Query{Start: "2"}, "--from"},
		{"t,cases\n1,2\n2,3\n", Query{To: "2020-01-01"}, "no number"},
	} {
		_, err := load(c.data, c.query)
		if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %q", c.data, err, c.want)
		}
	}
}

func TestWorkbook(t *testing.T) {
	for _, format := range []string{"mm-dd-yy", "d-mmm", "dd/mm/yyyy hh:mm", "dd.mm."} {
		book := excelize.NewFile()
		_, err := book.NewSheet("Counts")
		err = errors.Join(err, book.SetCellValue("Sheet1", "A1", "Notes only"),
			book.SetSheetRow("Counts", "B1", &[]any{"Weekly report"}), book.SetSheetRow("Counts", "B3", &[]any{"Reported", "Cases"}))
		for i, value := range []float64{5, 1234.5, 70} {
			err = errors.Join(err, book.SetSheetRow("Counts", fmt.Sprint("B", i+4), &[]any{time.Date(2020, 3, 12+i, 0, 0, 0, 0, time.UTC), value}))
		}
		dates, _ := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
		rounded, _ := book.NewStyle(&excelize.Style{NumFmt: 3})
		var data strings.Builder
		if err := errors.Join(err, book.SetCellStyle("Counts", "B4", "B6", dates), book.SetCellStyle("Counts", "C4", "C6", rounded), book.Write(&data)); err != nil {
			t.Fatal(err)
		}
		expect(t, format, data.String(), Query{}, threeDays)
	}
}

func TestTooManyRowsAreRefused(t *testing.T) {
	_, err := Read("big.csv", []byte("t,y\n"+strings.Repeat("1,2\n", MaxRows)), Options{})
	if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), "limit") {
		t.Errorf("got %v", err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add("date;cases\n12.03.2020;1.234,5\n13.03.2020;NA\n", "", false)
	f.Add("a,3/12/20,3/13/20,3/14/20\ncases,5,6,7\nb,1,2\n", "sum", true)
	f.Add("title\nt\tcases\n2020-03-12T10:00Z\t\"5\"\n2020-W11\t6%\n", "keep", false)
	f.Fuzz(func(t *testing.T, data, repeats string, difference bool) {
		if table, err := Read("f", []byte(data), Options{}); err == nil {
			table.Describe()
		}
		got, err := load(data, Query{Repeats: repeats, Columns: []Request{{"cases", difference}}})
		if err != nil {
			if !errors.Is(err, fault.ErrInput) {
				t.Fatalf("not an input error: %v", err)
			}
			return
		}
		before := 0.0
		for _, point := range got.Series[0].Points {
			if !(point.Time >= before) || point.Value != point.Value {
				t.Fatalf("bad point %+v after time %v", point, before)
			}
			before = point.Time
		}
	})
}

func BenchmarkRead(b *testing.B) {
	for _, rows := range []int{10_000, 100_000, 1_000_000} {
		var data strings.Builder
		data.WriteString("date,region,cases\n")
		for i := range rows {
			fmt.Fprintf(&data, "%s,region %d,%d\n", time.Unix(int64(i/100)*secondsInDay, 0).UTC().Format("02/01/2006"), i%100, i)
		}
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			for b.Loop() {
				if _, err := load(data.String(), Query{Repeats: "sum"}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*rows), "ns/row")
		})
	}
}
