// Package shader holds the WGSL files, and specialises them.
//
// WGSL cannot unroll a loop or choose a type, and a register tile needs both.
// So the files use placeholders, $NAME or ${NAME}, and three directives:
//
//	#include FILE       the text of FILE.wgsl
//	#if NAME ... #end   the lines between, unless NAME is 0
//	#each i NAME ... #end   the lines between for $i = 0, 1, ..., NAME - 1
//
// Every compute shader has its parameters at binding 0, the arrays that it
// reads from binding [FirstRead], and those that it writes from [FirstWrite].
// Sizes are always parameters, so one pipeline serves all shapes.
package shader

import (
	"embed"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
)

// The bindings of a shader's first array of each kind.
const (
	FirstRead  = 1
	FirstWrite = 8
)

//go:embed *.wgsl
var files embed.FS

// Settings gives each placeholder a string, a whole number or a truth value.
type Settings map[string]any

// Kernel is a file and its settings. Equal kernels share a pipeline.
type Kernel struct {
	File     string
	settings string
}

// New returns the kernel of FILE.wgsl.
func New(file string, settings Settings) Kernel {
	var lines []string
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		value := settings[name]
		switch value {
		case true:
			value = 1
		case false:
			value = 0
		}
		lines = append(lines, fmt.Sprint(name, "=", value))
	}
	return Kernel{file, strings.Join(lines, "\n")}
}

func (k Kernel) String() string { return k.File + " " + strings.ReplaceAll(k.settings, "\n", " ") }

// Source returns the kernel's WGSL. It panics if a file or a setting is missing.
func (k Kernel) Source() string {
	e := expansion{values: map[string]string{}}
	for line := range strings.SplitSeq(k.settings, "\n") {
		name, value, _ := strings.Cut(line, "=")
		e.values[name] = value
	}
	e.include(k.File)
	return e.text.String()
}

type expansion struct {
	values map[string]string
	text   strings.Builder
}

func (e *expansion) include(file string) {
	text, err := files.ReadFile(file + ".wgsl")
	if err != nil {
		panic(err)
	}
	e.expand(slices.Collect(strings.Lines(string(text))))
}

func (e *expansion) expand(lines []string) {
	for i := 0; i < len(lines); i++ {
		words := directive(lines[i])
		switch {
		case words == nil:
			e.text.WriteString(os.Expand(lines[i], e.value))
		case words[0] == "#include":
			e.include(words[1])
		default:
			body := block(lines[i+1:])
			e.repeat(words, body)
			i += len(body) + 1
		}
	}
}

func (e *expansion) repeat(words, body []string) {
	count, err := strconv.Atoi(e.value(words[len(words)-1]))
	if err != nil {
		panic(err)
	}
	if words[0] == "#if" {
		count = min(count, 1)
	}
	for i := range count {
		if words[0] == "#each" {
			e.values[words[1]] = strconv.Itoa(i)
		}
		e.expand(body)
	}
}

func (e *expansion) value(name string) string {
	value, ok := e.values[name]
	if !ok {
		panic("shader: no setting " + name)
	}
	return value
}

// directive returns the words of a line that starts with #, and otherwise nil.
func directive(line string) []string {
	if !strings.HasPrefix(strings.TrimSpace(line), "#") {
		return nil
	}
	return strings.Fields(line)
}

// block returns the lines before the #end that closes them.
func block(lines []string) []string {
	depth := 0
	for i, line := range lines {
		switch words := directive(line); {
		case words == nil || words[0] == "#include":
		case words[0] != "#end":
			depth++
		case depth == 0:
			return lines[:i]
		default:
			depth--
		}
	}
	panic("shader: no #end")
}
