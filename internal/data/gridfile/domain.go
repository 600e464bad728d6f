package gridfile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"sda/internal/advice"
)

// The values of [Selection.Unseen].
const (
	leaveUnseen = "leave"
	fillUnseen  = "fill"
)

// A verdict is what the files say of a place that never has a value.
type verdict uint8

const (
	// unexplained places may be land, or may have been under cloud throughout.
	unexplained verdict = iota
	// inside places belong to the field, and are filled.
	inside
	// maskedOut places are excluded by a mask that does not say what it means.
	maskedOut
	// outside places are on the other side of a coast, by a land-sea mask or by the field's own codes.
	outside
)

// findDomain gathers what the files say of the places that never have a value.
func (l *loader) findDomain() error {
	if len(l.plane) == 0 {
		return nil
	}
	defer l.close()
	l.verdicts = make([]verdict, l.Layout.Size())
	for _, f := range l.fields {
		if err := errors.Join(l.applyMask(f, l.verdicts), l.applyCodes(f, l.verdicts)); err != nil {
			return err
		}
	}
	return nil
}

// wantsUnseen reports whether a place that never has a value is to be filled.
func (r *Record) wantsUnseen(v verdict) bool {
	return r.options.Unseen == fillUnseen && v != outside || r.options.Unseen == "" && v == inside
}

// settleDomain decides which of the places that never have a value are to be filled, and says so.
// A model knows for itself where its variables exist.
func (r *Record) settleDomain() {
	if r.verdicts == nil || r.options.Known != nil {
		return
	}
	domain, filled, masked := make([]bool, r.Layout.Size()), 0, 0
	for place, v := range r.verdicts {
		switch {
		case r.isSeen[place]:
			domain[place] = true
		case v == outside:
		case r.wantsUnseen(v):
			domain[place] = true
			filled++
		case v == maskedOut:
			masked++
		default:
			r.Unseen++
		}
	}
	if filled > 0 || slices.ContainsFunc(r.verdicts, func(v verdict) bool { return v != unexplained }) {
		r.Domain = domain
	}
	each := ""
	if variables := len(r.verdicts) / r.Layout.Cells(); variables > 1 {
		each = fmt.Sprintf(", over %d variables", variables)
	}
	if filled > 0 {
		r.note("cells that never have a value, and are filled from those around them: %d%s", filled, each)
	}
	if r.Unseen+masked > 0 {
		r.note("cells that never have a value, and stay empty as land would: %d%s; %s fills them", r.Unseen+masked, each, advice.Setting("unseen", fillUnseen))
	}
}

// applyMask gives a field's places the verdict of the first mask that fits its values.
func (l *loader) applyMask(f *field, verdicts []verdict) error {
	for _, c := range l.columns {
		classify, isCoast := classesOf(c.variable)
		if classify == nil || l.field(c.Name) != nil || slices.ContainsFunc(l.plane, func(a *axis) bool { return !slices.Contains(c.axes, a) }) {
			continue
		}
		// A mask of the surface says nothing of where the sea is deep enough for a level.
		isDeeper := slices.ContainsFunc(l.layerAxes(f), func(a *axis) bool { return a.length > 1 && !slices.Contains(c.axes, a) })
		index, ok := c.along(f)
		if !ok || isDeeper {
			continue
		}
		codes, err := l.numbers(c, l.steps[0][0], false, nil)
		if err != nil {
			return err
		}
		classOf := func(i int) int { return classify(codes[index[i]]) }
		isOpen := l.openClasses(f, classOf, c.isOnTimeline && !hasWord(c.Name, "mask"))
		if isOpen == nil {
			continue
		}
		for i, place := range f.places {
			switch {
			case place < 0 || int(place) >= len(verdicts):
			case isOpen[classOf(i)]:
				verdicts[place] = inside
			case isCoast:
				verdicts[place] = outside
			default:
				verdicts[place] = maskedOut
			}
		}
		return nil
	}
	return nil
}

// openClasses returns the classes of a mask in which a field exists, or nil if the mask does not tell.
// Files disagree on whether 1 is land or sea, so the values decide: the field exists in the
// class with most of the cells that have had a value, and in those that are seen about as well.
// A mask of several classes must have one that is seen far less.
func (l *loader) openClasses(f *field, classOf func(i int) int, isChangingFlag bool) map[int]bool {
	// These are shares of the cells that have had a value, over that share in the main class.
	const leastOpen, mostClosed = 0.5, 0.25
	// A flag that changes with time may mark land only where it was looked at, so its main class must be nearly all seen.
	const leastForFlags = 0.9
	cells, seen, main := map[int]float64{}, map[int]float64{}, noClass
	for i, place := range f.places {
		if place < 0 || int(place) >= len(l.isSeen) {
			continue
		}
		class := classOf(i)
		cells[class]++
		if l.isSeen[place] {
			seen[class]++
		}
		if seen[class] > seen[main] {
			main = class
		}
	}
	best := seen[main] / cells[main]
	isOpen, isTelling := map[int]bool{}, len(cells) == 1 && main != noClass
	for class, n := range cells {
		isOpen[class], isTelling = seen[class] >= leastOpen*best*n, isTelling || seen[class] <= mostClosed*best*n
	}
	if !isTelling || seen[main] == 0 || isChangingFlag && best < leastForFlags {
		return nil
	}
	return isOpen
}

// noClass is that of the cells in which a mask has no value.
const noClass = math.MinInt32

// classesOf returns the function that sorts a mask's values, or nil if the variable
// is no mask, and whether it says that it parts land from sea.
func classesOf(v *variable) (classify func(code float64) int, isCoast bool) {
	codes, meanings, areBits := meaningsOf(v)
	if land := slices.Index(meanings, "land"); land >= 0 && !hasCodes(v.Variable) {
		return func(code float64) int {
			switch {
			case math.IsNaN(code):
				return noClass
			case areBits:
				return int(code) & int(codes[land])
			case code == codes[land]:
				return 1
			}
			return 0
		}, true
	}
	name := strings.ToLower(baseName(v.Name))
	isCoast = isAmong(name, "lsm lsmask land sea sftlf sftof wet") || isAmong(textOf(v.Variable, "standard_name"), "land_binary_mask sea_binary_mask land_area_fraction")
	if !v.Type.IsNumeric() || !isCoast && !strings.Contains(name, "mask") || hasWord(name, "cloud cloudmask ice") {
		return nil, false
	}
	return func(code float64) int {
		if math.IsNaN(code) {
			return noClass
		}
		return int(math.Round(code))
	}, isCoast || strings.Contains(name, "land") || hasWord(name+" "+textOf(v.Variable, "long_name"), "land sea ocean")
}

// applyCodes reads the codes that stand in for a field's values, as in maps of sea ice and of snow.
// Land is outside, and cloud is inside. Any other code, such as that of a pole's hole, leaves the choice to the user.
func (l *loader) applyCodes(f *field, verdicts []verdict) error {
	codes, meanings, _ := meaningsOf(f.variable)
	if !hasCodes(f.Variable) || !f.isUniform() || len(codes) == 0 {
		return nil
	}
	stored, err := l.stored(f.column, l.steps[0][0], gapOf(f.Variable))
	if err != nil {
		return err
	}
	byCode := map[float64]verdict{}
	for i, meaning := range meanings {
		switch {
		case hasWord(meaning, "land landmask coast coastal coastline shore lake lakes inland ocean"):
			byCode[codes[i]] = outside
		case hasWord(meaning, "cloud clouds cloudy"):
			byCode[codes[i]] = inside
		}
	}
	for i, place := range f.places {
		if v, ok := byCode[stored.Float(i)]; ok && place >= 0 && int(place) < len(verdicts) && verdicts[place] != outside {
			verdicts[place] = v
		}
	}
	return nil
}

func isMask(v *variable) bool {
	classify, _ := classesOf(v)
	return classify != nil
}
