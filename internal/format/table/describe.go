package table

// Column describes a column, for a user who has yet to choose.
type Column struct {
	Name string
	Kind Kind
	// Values lists the first distinct values of a text column.
	Values []string
}

const mostValues = 500

// Describe lists the columns, without the dates of a wide table.
func (t *Table) Describe() []Column {
	names := t.Columns
	if t.Wide() {
		names = names[:t.dateColumns[0]]
	}
	rows := t.allRows()
	columns := make([]Column, len(names))
	for i, name := range names {
		columns[i] = Column{Name: name, Kind: t.kind(i)}
		if columns[i].Kind == Text {
			values := t.distinct(rows, i)
			columns[i].Values = values[:min(len(values), mostValues)]
		}
	}
	return columns
}

// Rows counts the rows below the header that are not blank.
func (t *Table) Rows() int { return t.cells.rows() - t.first }

// TimeColumn names the column that Select would take as the time, or is empty.
func (t *Table) TimeColumn() string {
	column, err := t.timeColumn("", nil)
	if err != nil || t.Wide() {
		return ""
	}
	return t.Columns[column]
}
