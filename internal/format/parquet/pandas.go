package parquet

import (
	"encoding/json"
)

// pandasKey names what pandas notes in a file, in JSON: its index, its zones and its types.
const pandasKey = "pandas"

// pandasTypes returns the type that pandas gave each column. Notes that cannot be read give none.
func pandasTypes(notes string) map[string]string {
	var parsed struct {
		Columns []struct {
			Name string `json:"field_name"`
			Type string `json:"numpy_type"`
		} `json:"columns"`
	}
	types := map[string]string{}
	if json.Unmarshal([]byte(notes), &parsed) == nil {
		for _, c := range parsed.Columns {
			types[c.Name] = c.Type
		}
	}
	return types
}

// withTextNames returns pandas' notes for a table whose columns are named by plain text. If they were
// named by numbers, dates or tuples, pandas would try to read the names of the added columns as such, and fail.
func withTextNames(notes string) string {
	const key = "column_indexes"
	var parsed map[string]json.RawMessage
	var levels []struct {
		Type string `json:"pandas_type"`
	}
	if json.Unmarshal([]byte(notes), &parsed) != nil || json.Unmarshal(parsed[key], &levels) != nil || len(levels) == 1 && levels[0].Type == "unicode" {
		return notes
	}
	parsed[key] = json.RawMessage("[]")
	rewritten, err := json.Marshal(parsed)
	if err != nil {
		return notes
	}
	return string(rewritten)
}
