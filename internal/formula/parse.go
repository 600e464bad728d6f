package formula

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// mostBytes bounds a formula's text, and with it the depth of the parser's calls.
const mostBytes = 4096

// Parse reads a formula. From the loosest binding to the tightest, it has
//
//	a + b, a - b
//	a * b, a / b
//	-a
//	a ^ b, also written a ** b, and grouped from the right
//	numbers, pi, variables, (a), f(a), f(a, b)
//
// A name of other characters than letters, digits, "_" and "." goes between backquotes
// or single or double quotes. Check says what is wrong with a variable's name, or
// returns nil. An error gives the character at which the fault begins.
func Parse(text string, check func(name string) error) (*Formula, error) {
	if len(text) > mostBytes {
		return nil, fmt.Errorf("a formula may be %d bytes long, and this one has %d", mostBytes, len(text))
	}
	p := &parser{Formula: &Formula{text: text}, check: check}
	whole := p.sum()
	if p.skipSpace(); p.at < len(text) {
		p.expected("an operator")
	}
	if p.err == nil && p.terms[whole].isNumber() {
		p.err = errors.New("it depends on no variable")
	}
	if p.err != nil {
		return nil, fmt.Errorf("formula %q: %w", text, p.err)
	}
	p.terms = p.terms[:whole+1]
	return p.Formula, nil
}

// A parser descends the grammar, a method for each rule. Each returns the index of a term.
// After the first error it is at the end of the text, so that every rule ends.
type parser struct {
	*Formula
	check func(name string) error
	at    int
	err   error
}

func (p *parser) fail(at int, cause error) {
	if p.err == nil {
		p.err = fmt.Errorf("at character %d: %w", utf8.RuneCountInString(p.text[:at])+1, cause)
	}
	p.at = len(p.text)
}

func (p *parser) expected(what string) {
	found := "the end"
	if p.at < len(p.text) {
		r, _ := utf8.DecodeRuneInString(p.text[p.at:])
		found = strconv.Quote(string(r))
	}
	p.fail(p.at, fmt.Errorf("expected %s, and found %s", what, found))
}

// takeWhile passes over the characters that pass a test, and returns them.
func (p *parser) takeWhile(test func(rune) bool) string {
	from := p.at
	p.at = len(p.text) - len(strings.TrimLeftFunc(p.text[from:], test))
	return p.text[from:p.at]
}

func (p *parser) skipSpace() { p.takeWhile(unicode.IsSpace) }

// take passes over one of the symbols, if it comes next.
func (p *parser) take(symbols ...string) bool {
	p.skipSpace()
	for _, symbol := range symbols {
		if strings.HasPrefix(p.text[p.at:], symbol) {
			p.at += len(symbol)
			return true
		}
	}
	return false
}

func (p *parser) add(t term) int {
	p.terms = append(p.terms, t)
	return len(p.terms) - 1
}

func (p *parser) constant(number float64) int { return p.add(term{variable: -1, number: number}) }

// apply adds an operation, or its result if its operands are numbers. One with a single operand is given it twice.
func (p *parser) apply(o *operation, a, b int) int {
	first, second := p.terms[a], p.terms[b]
	if o == divide && second.isNumber() && second.number == 0 {
		p.fail(p.at-1, errors.New("it divides by zero"))
	}
	if !first.isNumber() || !second.isNumber() {
		return p.add(term{operation: o, operands: [2]int{a, b}, variable: -1})
	}
	value, _, _ := o.at(first.number, second.number)
	if !(math.Abs(value) <= math.MaxFloat32) {
		p.fail(p.at-1, errors.New("the result is too large for single precision"))
	}
	return p.constant(value)
}

func (p *parser) sum() int {
	left := p.product()
	for {
		switch {
		case p.take("+"):
			left = p.apply(add, left, p.product())
		case p.take("-", "−"):
			left = p.apply(subtract, left, p.product())
		default:
			return left
		}
	}
}

func (p *parser) product() int {
	left := p.signed()
	for {
		switch {
		case p.take("*"):
			left = p.apply(multiply, left, p.signed())
		case p.take("/"):
			left = p.apply(divide, left, p.signed())
		default:
			return left
		}
	}
}

func (p *parser) signed() int {
	switch {
	case p.take("-", "−"):
		return p.apply(multiply, p.constant(-1), p.signed())
	case p.take("+"):
		return p.signed()
	}
	base := p.operand()
	if p.take("^", "**") {
		return p.power(base, p.signed())
	}
	return base
}

// power multiplies out a whole exponent, so that the base may be negative.
func (p *parser) power(base, exponent int) int {
	const mostWhole = 1 << 10
	n := p.terms[exponent].number
	switch {
	case !p.terms[exponent].isNumber() || n != math.Trunc(n) || math.Abs(n) > mostWhole:
		product := p.apply(multiply, exponent, p.apply(logarithm, base, base))
		return p.apply(exponential, product, product)
	case n == 0:
		return p.constant(1)
	case n == 1:
		return base
	case n < 0:
		return p.apply(divide, p.constant(1), p.power(base, p.constant(-n)))
	case math.Mod(n, 2) == 1:
		return p.apply(multiply, base, p.power(base, p.constant(n-1)))
	}
	half := p.power(base, p.constant(n/2))
	return p.apply(multiply, half, half)
}

func isDigit(r rune) bool  { return r >= '0' && r <= '9' || r == '.' }
func isInName(r rune) bool { return unicode.IsLetter(r) || unicode.IsMark(r) || isDigit(r) || r == '_' }

func (p *parser) operand() int {
	if p.take("(") {
		inner := p.sum()
		p.close()
		return inner
	}
	from := p.at
	switch first, _ := utf8.DecodeRuneInString(p.text[from:]); {
	case isDigit(first):
		return p.number()
	case strings.ContainsRune("`'\"", first):
		name := p.quoted(string(first))
		return p.variable(name, from, p.at)
	case !isInName(first):
		p.expected(`a number, a variable or "("`)
		return p.constant(1)
	}
	name := p.takeWhile(isInName)
	switch {
	case p.take("("):
		return p.call(name, from)
	case name == "pi" && p.check(name) != nil:
		return p.constant(math.Pi)
	}
	return p.variable(name, from, from+len(name))
}

func (p *parser) close() {
	if !p.take(")") {
		p.expected(`an operator or ")"`)
	}
}

func (p *parser) number() int {
	from := p.at
	p.takeWhile(isDigit)
	if rest := p.text[p.at:]; len(rest) > 1 && strings.ContainsAny(rest[:1], "eE") && strings.ContainsAny(rest[1:2], "+-0123456789") {
		p.at += 2
		p.takeWhile(isDigit)
	}
	number, err := strconv.ParseFloat(p.text[from:p.at], 64)
	if err != nil || number > math.MaxFloat32 {
		p.fail(from, fmt.Errorf("%q is not a number that single precision holds", p.text[from:p.at]))
	}
	return p.constant(number)
}

// quoted reads a name between two quotes, in which a doubled quote stands for itself.
func (p *parser) quoted(quote string) string {
	var parts []string
	for from := p.at; strings.HasPrefix(p.text[p.at:], quote); {
		part, _, isClosed := strings.Cut(p.text[p.at+1:], quote)
		if !isClosed {
			p.fail(from, errors.New("the quote is not closed"))
			break
		}
		parts, p.at = append(parts, part), p.at+len(part)+2
	}
	return strings.Join(parts, quote)
}

func (p *parser) variable(name string, from, to int) int {
	if err := p.check(name); err != nil {
		p.fail(from, err)
	}
	if !slices.Contains(p.Names, name) {
		p.Names = append(p.Names, name)
	}
	variable := slices.Index(p.Names, name)
	p.uses = append(p.uses, use{from, to, variable})
	return p.add(term{variable: variable})
}

func (p *parser) call(name string, from int) int {
	function := functions[strings.ToLower(name)]
	if function == nil {
		p.fail(from, fmt.Errorf("unknown function %q; there are %s", name, strings.Join(slices.Sorted(maps.Keys(functions)), ", ")))
		return p.constant(1)
	}
	operands := []int{p.sum()}
	for p.take(",", ";") {
		operands = append(operands, p.sum())
	}
	if p.close(); len(operands) != function.operands {
		p.fail(from, fmt.Errorf("%s takes %s, not %d", name, []string{1: "one argument", 2: "two arguments"}[function.operands], len(operands)))
	}
	return p.apply(function, operands[0], operands[len(operands)-1])
}
