package tensor

import "sync/atomic"

// Sparse is a matrix in compressed rows: the entries of row r are
// Entries[Start[r]:Start[r+1]].
type Sparse struct {
	Columns int
	Start   []int32
	Entries []Entry

	// transposed is kept because every derivative through the matrix asks for it.
	transposed atomic.Pointer[Sparse]
}

// Entry is one element of a sparse row. Entries of one column add up.
type Entry struct {
	Column int32
	Weight float32
}

// NewSparse returns a matrix with no rows yet.
func NewSparse(columns int) *Sparse {
	return &Sparse{Columns: columns, Start: []int32{0}}
}

// Rows returns the number of rows.
func (s *Sparse) Rows() int { return len(s.Start) - 1 }

// Row returns the entries of row r, which share the matrix's memory.
func (s *Sparse) Row(r int) []Entry { return s.Entries[s.Start[r]:s.Start[r+1]] }

// Append adds a row.
func (s *Sparse) Append(row ...Entry) {
	if t := s.transposed.Swap(nil); t != nil {
		t.transposed.Store(nil)
	}
	s.Entries = append(s.Entries, row...)
	s.Start = append(s.Start, int32(len(s.Entries)))
}

// Transpose returns the transposed matrix. Calls share the result, so neither
// matrix's entries may be edited in place afterwards.
func (s *Sparse) Transpose() *Sparse {
	if t := s.transposed.Load(); t != nil {
		return t
	}
	t := &Sparse{Columns: s.Rows(), Start: make([]int32, s.Columns+1), Entries: make([]Entry, len(s.Entries))}
	for _, e := range s.Entries {
		t.Start[e.Column+1]++
	}
	for c := range s.Columns {
		t.Start[c+1] += t.Start[c]
	}
	filled := make([]int32, s.Columns)
	for r := range s.Rows() {
		for _, e := range s.Row(r) {
			t.Entries[t.Start[e.Column]+filled[e.Column]] = Entry{Column: int32(r), Weight: e.Weight}
			filled[e.Column]++
		}
	}
	t.transposed.Store(s)
	s.transposed.Store(t)
	return t
}
