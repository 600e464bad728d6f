// Package words takes apart the names of columns and variables, from which readers guess what those hold.
package words

import (
	"slices"
	"strings"
	"unicode"
)

// Split returns the words of a name in lower case. Anything but a letter or a digit ends
// a word, and a capital starts one after two small letters: in "windSpeed", but not in "pH".
func Split(name string) []string {
	var spaced strings.Builder
	lowers := 0
	for _, r := range name {
		if unicode.IsUpper(r) && lowers >= 2 {
			spaced.WriteByte(' ')
		}
		if lowers++; !unicode.IsLower(r) {
			lowers = 0
		}
		spaced.WriteRune(unicode.ToLower(r))
	}
	return strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// Letters is like [Split], but a digit ends a word too, so that "temp2" is a temperature.
func Letters(name string) []string {
	return Split(strings.Join(strings.FieldsFunc(name, unicode.IsDigit), " "))
}

// Among reports whether a word is in a list that blanks part.
func Among(word, list string) bool {
	for other := range strings.FieldsSeq(list) {
		if other == word {
			return true
		}
	}
	return false
}

// AnyAmong reports whether one of some words is in a list that blanks part.
func AnyAmong(words []string, list string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return Among(word, list) })
}
