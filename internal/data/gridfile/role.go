package gridfile

import (
	"slices"
	"strings"

	"sda/internal/data/record"
	"sda/internal/data/words"
	"sda/internal/format/labelled"
)

// A role is what a variable is for.
type role int

const (
	// measurement is a quantity in its own right, which can be learned and filled.
	measurement role = iota
	// flag holds codes, such as a quality level or a land-sea mask.
	flag
	// uncertainty is the error of a measurement.
	uncertainty
	// aside is anything else that goes with a measurement: a count, an angle of view, a bias.
	aside
)

// hasWord reports whether one of the words of a name, such as sst_error, is in a list.
func hasWord(name, list string) bool {
	return words.AnyAmong(words.Split(baseName(name)), list)
}

// products lists families of files that carry many fields beside their subject,
// with no attribute to say so. One is known by holding all of its signs.
var products = []struct{ signs, subjects string }{
	{"sea_surface_temperature quality_level", "sea_surface_temperature adjusted_sea_surface_temperature"}, // GHRSST L2P and L3
	{"adjusted_sea_surface_temperature", "sea_surface_temperature adjusted_sea_surface_temperature"},
	{"analysed_sst", "analysed_sst"},  // GHRSST L4
	{"sst anom err", "sst"},           // NOAA's OISST
	{"chlor_a total_nobs", "chlor_a"}, // ESA's Ocean Colour CCI
}

// subjectsOf returns those of a file that is one of the products, and otherwise "".
func subjectsOf(f *labelled.File) string {
	lacks := func(name string) bool {
		return !slices.ContainsFunc(f.Variables, func(v labelled.Variable) bool { return isAmong(v.Name, name) })
	}
	for _, product := range products {
		if !slices.ContainsFunc(strings.Fields(product.signs), lacks) {
			return product.subjects
		}
	}
	return ""
}

// A cast is the variables of some files, and how they stand to each other.
type cast struct {
	all   []*variable
	roles map[*variable]role
	// parents gives the variable after which one is named, as sst for sst_error and for qual_sst.
	parents map[*variable]*variable
	// ancillary marks the names that some variable lists among its ancillary ones.
	ancillary map[string]bool
}

func newCast(all []*variable) *cast {
	c := &cast{all: all, roles: map[*variable]role{}, parents: map[*variable]*variable{}, ancillary: map[string]bool{}}
	for _, v := range all {
		for _, name := range v.ancillaries() {
			c.ancillary[name] = name != baseName(v.Name) || c.ancillary[name]
		}
		c.parents[v] = parentOf(v, all)
	}
	for _, v := range all {
		c.roles[v] = c.roleOf(v)
	}
	return c
}

// countedReadings are the things whose count says how well a value was measured.
const countedReadings = "obs observations measurements readings samples radials pings beams soundings retrievals scenes images passes overpasses points values gauges stations sensors"

func (c *cast) roleOf(v *variable) role {
	standard := strings.Fields(textOf(v.Variable, "standard_name") + " .")
	modifier, isDerived := standard[max(0, len(standard)-2)], c.parents[v] != nil
	switch {
	case (v.Attributes.Has("flag_values") || v.Attributes.Has("flag_masks") || v.Attributes.Has("flag_meanings")) && !hasCodes(v.Variable),
		strings.HasSuffix(modifier, "_flag") || strings.HasSuffix(modifier, "_binary_mask"),
		hasWord(v.Name, "flag flags qc qa qual mask landmask lsm lsmask"),
		hasWord(v.Name, "quality status") && (!v.Type.IsFloat() || isDerived || hasWord(v.Name, "level")):
		return flag
	case modifier == "standard_error" || hasWord(v.Name, "err error uncertainty unc rmsd rmse stderr") || isAmong(v.Name, "sses_standard_deviation"):
		return uncertainty
	case modifier == "number_of_observations" || hasWord(v.Name, "nobs dtime time date datesec bias zenith azimuth palette bnds bounds"),
		hasWord(v.Name, "pixels covariance gdop hdop dop dopx dopy") || strings.HasPrefix(modifier, "platform_"),
		hasWord(v.Name, "count num number n nb") && (isDerived || hasWord(v.Name+" "+textOf(v.Variable, "long_name"), countedReadings)),
		isDerived && hasWord(v.Name, "std sd stdev stddev deviation variance q05 q50 q95"),
		c.ancillary[baseName(v.Name)], v.subjects != "" && !isAmong(v.Name, v.subjects):
		return aside
	}
	return measurement
}

func (v *variable) ancillaries() []string {
	return strings.FieldsFunc(textOf(v.Variable, "ancillary_variables"), func(r rune) bool { return r == ' ' || r == ',' })
}

func parentOf(v *variable, all []*variable) (parent *variable) {
	for _, other := range all {
		after, isPrefix := strings.CutPrefix(v.Name, other.Name)
		before, isSuffix := strings.CutSuffix(v.Name, other.Name)
		isPart := isPrefix && strings.HasPrefix(after, "_") || isSuffix && strings.HasSuffix(before, "_")
		if isPart && other.isTimed && !other.isCoordinate && (parent == nil || len(other.Name) > len(parent.Name)) {
			parent = other
		}
	}
	return parent
}

// companionsOf returns the variables of a role that speak of v, the likeliest
// first. Those that name no variable speak of the files' subject, if they have only one.
func (c *cast) companionsOf(v *variable, wanted role) []*variable {
	var named, general []*variable
	isSubject, own := c.roles[v] == measurement, v.ancillaries()
	for _, other := range c.all {
		switch parent := c.parents[other]; {
		case !other.isTimed || other.isCoordinate || !other.Type.IsNumeric() || other.Err != nil:
		case other.subjects != v.subjects && parent != v: // It belongs to another product.
		case c.roles[other] == measurement:
			isSubject = isSubject && textOf(other.Variable, "units") == textOf(v.Variable, "units")
		case c.roles[other] != wanted || other == v:
		case parent == v || slices.Contains(own, baseName(other.Name)):
			named = append(named, other)
		case parent == nil && !c.ancillary[baseName(other.Name)] &&
			isAmong(other.Name, "quality_level quality qual qc quality_flag qc_flag err error uncertainty analysis_error analysis_uncertainty sses_standard_deviation"):
			general = append(general, other)
		}
	}
	if !isSubject {
		general = nil
	}
	// A total uncertainty comes before its parts.
	slices.SortStableFunc(named, func(a, b *variable) int {
		return strings.Count(b.Name, "total") - strings.Count(a.Name, "total")
	})
	return append(named, general...)
}

// isEarlierFill reports whether v is the mark that an earlier fill left on a variable.
func isEarlierFill(v *variable, of string) bool { return v.Name == of+record.Suffixes[3] }
