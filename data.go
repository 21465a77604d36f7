package epidyn

import (
	_ "embed"
	"strings"

	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/format/table"
)

const exampleDataName = examplePrefix + "boarding-school"

//go:embed examples/boarding-school.csv
var exampleData string

// Data is a file of observations: CSV, TSV or xlsx.
type Data struct {
	// Name appears in messages. The content tells the format.
	Name    string
	Content []byte
	// Encoding names a text file's code page, such as "windows-1254". By default it is detected.
	Encoding string
	// Sheet names a workbook's sheet; by default the first that holds a table.
	Sheet string
}

// LoadData reads a data file, of up to 256 MB, or the built-in "example:boarding-school".
func LoadData(path string) (Data, error) {
	if path == exampleDataName {
		return Data{Name: path, Content: []byte(exampleData)}, nil
	}
	if strings.HasPrefix(path, examplePrefix) {
		return Data{}, fault.Input("there is no built-in data %s; there is %s", path, exampleDataName)
	}
	content, err := table.ReadFile(path)
	return Data{Name: path, Content: content}, err
}

// DataDescription is what a user needs to choose from a data file.
type DataDescription struct {
	// Format says how the file was read.
	Format string `json:"format"`
	Rows   int    `json:"rows"`
	// Wide tells that the dates stand in the header and each row is a series. Columns leaves the dates out.
	Wide    bool         `json:"wide"`
	Columns []DataColumn `json:"columns"`
	// Time is the column that a fit takes as the time unless told otherwise, if one is plain.
	Time string `json:"time,omitempty"`
}

// DataColumn is a column of a data file.
type DataColumn struct {
	Name string `json:"name"`
	// Kind is "number", "date" or "text".
	Kind string `json:"kind"`
	// Values lists the first 500 distinct values of a text column.
	Values []string `json:"values,omitempty"`
}

// Describe lists the file's columns.
func (d Data) Describe() (*DataDescription, error) {
	t, err := d.table(nil)
	if err != nil {
		return nil, err
	}
	description := &DataDescription{Format: t.Format, Rows: t.Rows(), Wide: t.Wide(), Time: t.TimeColumn()}
	for _, column := range t.Describe() {
		description.Columns = append(description.Columns, DataColumn{column.Name, string(column.Kind), column.Values})
	}
	return description, nil
}

func (d Data) table(expect []string) (*table.Table, error) {
	return table.Read(d.Name, d.Content, table.Options{Encoding: d.Encoding, Sheet: d.Sheet, Expect: expect})
}
