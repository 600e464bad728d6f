package dataset

import "sda/internal/data/series"

// Roles returns the role of each column of a joined table, and nil for any other dataset.
func (d *Dataset) Roles() (roles []series.Assignment) {
	if w, isTable := d.Writer.(tableWriter); isTable {
		for i, c := range w.frame.Columns {
			roles = append(roles, series.Assignment{Column: w.frame.Table.Header[i], Role: c.Role})
		}
	}
	return roles
}

// Untimed reports whether the files are a table in which no times were found, although the user did not say that it has none.
// Rows that are missing from it cannot be seen, so it must not be said to have no gaps.
func (d *Dataset) Untimed() bool {
	w, isTable := d.Writer.(tableWriter)
	return isTable && !w.frame.HasTime() && !w.frame.Reading.NoTime
}
