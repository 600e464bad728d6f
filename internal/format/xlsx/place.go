package xlsx

import (
	"fmt"
	"strconv"
	"strings"
)

// The limits of a worksheet, and of the text in a cell.
const (
	mostRows    = 1 << 20
	mostColumns = 1 << 14
	mostLetters = 1<<15 - 1
)

// columnName returns the letters of a column, counted from 0: A to Z, and then AA.
func columnName(column int) (name string) {
	for ; column >= 0; column = column/26 - 1 {
		name = string(rune('A'+column%26)) + name
	}
	return name
}

// parsePlace reads the column and the row, counted from 1, of a cell such as B7.
func parsePlace(place string) (column, row int, err error) {
	plain := strings.ToUpper(strings.ReplaceAll(place, "$", ""))
	letters := strings.TrimRight(plain, "0123456789")
	for _, letter := range letters {
		column = 26*column + int(letter-'A') + 1
	}
	row, err = strconv.Atoi(plain[len(letters):])
	if err != nil || row < 1 || letters == "" || len(letters) > 3 || strings.ContainsFunc(letters, func(r rune) bool { return r < 'A' || r > 'Z' }) {
		return 0, 0, fmt.Errorf("%q is not the place of a cell", place)
	}
	return column, row, nil
}
