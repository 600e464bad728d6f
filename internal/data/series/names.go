package series

import (
	"slices"
	"strings"

	"sda/internal/data/words"
	"sda/internal/format/table"
)

// This file holds what the names of columns say of their roles.

func among(word, list string) bool { return words.Among(word, list) }

// withoutUnit cuts a name at its first bracket.
func withoutUnit(name string) string {
	if i := strings.IndexAny(name, "(["); i >= 0 {
		return name[:i]
	}
	return name
}

// bare reduces a name to its letters and digits, without a unit in brackets.
func bare(name string) string {
	return strings.Map(func(r rune) rune {
		if r == '.' || r == '/' || r == '#' {
			return -1
		}
		return r
	}, table.Fold(withoutUnit(name)))
}

// bareTime also drops the name of a zone, as in UTC_DATE and "Date Time, GMT+01:00".
func bareTime(name string) string {
	name = bare(name)
	for _, zone := range []string{"utc", "gmt", "lst", "local", "cet", "mez"} {
		if rest, found := strings.CutSuffix(strings.TrimRight(name, "+:0123456789"), zone); found {
			name = strings.TrimSuffix(rest, ",")
		}
		name = strings.TrimPrefix(name, zone)
	}
	return name
}

// wordsOf returns the words of a name, without digits or a unit in brackets.
func wordsOf(name string) []string { return words.Letters(withoutUnit(name)) }

func hasWord(name, list string) bool { return words.AnyAmong(wordsOf(name), list) }

// namesTime reports whether a name is that of a column with the role of a time, or of a part of one.
func namesTime(name string, role Role) bool {
	return among(bareTime(name), map[Role]string{
		Time: "time date datetime timestamp step t datum zeit fecha messdatum epoch yyyymmdd yymmdd ds unixtime unixtimestamp " +
			"decimaldate decimalyear timestampstart",
		Year:      "year yr yy yyyy jahr année annee año ano anno jaar år vuosi rok 年",
		Month:     "month mo mon mn mm mnth monat mois mes mês mese maand månad mån 月",
		Day:       "day dy dd da tag jour día dia giorno dag dayofmonth 日",
		DayOfYear: "doy dayofyear yday jday julianday jd day julian",
		Clock:     "time clock zeit uhrzeit hour heure hora ora tid tijd klo hhmm hrmn hrmin hourmin hourminute hm hh:mm timeofday hhmmss",
		Hour:      "hour hr hh hours stunde heure hora ora uur hourofday hourending hourend time 时 時",
		Minute:    "minute minutes mn mi min mm",
		Second:    "second seconds sec ss",
		Zone:      "tzcd tz timezone zone",
	}[role])
}

// mentionsTime reports whether a name has a word of time in it.
func mentionsTime(name string) bool {
	return hasWord(name, "time date datetime timestamp datum decimal epoch unix elapsed year doy jd julian dtime")
}

// namesCalendar reports whether a name is that of a column that only follows the calendar.
func namesCalendar(name string) bool {
	return among(bareTime(name), "year month day doy dayofyear hour minute weekday dayofweek dow week weekofyear quarter season holiday workingday weekend")
}

func namesIndex(name string) bool {
	return among(bare(name), "index idx id row rownames no nr n record recno rec recnbr instant unnamed:0 entryid seq sequence sample scan line") || bare(name) == ""
}

// namesFlag reports whether a name is surely that of a flag.
func namesFlag(name string) bool {
	folded := strings.TrimRight(bare(name), "0123456789")
	isSuffix := func(suffix string) bool { return strings.HasSuffix(folded, suffix) }
	return hasWord(name, "flag flags flg qc qaqc qartod qualifier attributes") || slices.ContainsFunc([]string{"flag", "flags", "qc"}, isSuffix)
}

// namesGrade reports whether a name may be that of a judgement on a row's readings, which says nothing of any other row.
func namesGrade(name string) bool {
	return namesFlag(name) || strings.HasSuffix(name, "_cd") && !hasWord(name, "agency") ||
		hasWord(name, "qa qf qn qual quality qualität qualitaet kvalitet qualité calidad status valid validity test error err alarm diag remark remarks "+censorWords)
}

// censorWords name a column that is true where a value is a detection limit.
const censorWords = "censored cens cen nondetect bdl"

// mayNameCode reports whether a name may be that of a code. As the state of a battery shows, the values must bear that out.
func mayNameCode(name string) bool {
	return namesGrade(name) || hasWord(name, "state type ind indicator source method mode class category tendency version vn") ||
		hasWord(name, "days") && hasWord(name, "accumulation") ||
		strings.HasPrefix(strings.Join(wordsOf(name), " "), "is ")
}

// namesCodeList reports whether a name is that of whole numbers from a list of codes, however many.
func namesCodeList(name string) bool {
	return hasWord(name, "code codes ww wawa wrtr rskf coco frshtt poc") || strings.HasSuffix(bare(name), "code") ||
		strings.HasSuffix(name, "_cd") || among(bare(name), "ix w1 w2 status diag") || strings.Contains(strings.ToLower(name), "code)")
}

// namesAmount reports whether a name is that of something measured, though it may be rare or take few values.
func namesAmount(name string) bool {
	const stems = "rain preci prcp snow snwd depth count strike flow discharge runoff sun temp level speed cloud humid power energy " +
		"nieder schnee regen neige pluie lluvia nieve neve pioggia chuva nederb neerslag sneeuw snö"
	return slices.ContainsFunc(strings.Fields(stems), func(stem string) bool { return strings.Contains(strings.ToLower(name), stem) }) ||
		hasWord(name, "p pp ppt rr rre rs rsk rh hs sd shk af n mm cm sum tot total tips number")
}

// namesSum reports whether a name and a unit are those of an amount that adds up over time, and whether they tell at all.
func namesSum(name, unit string) (isSum, isKnown bool) {
	const (
		gathered = "rain preci prcp nieder regen pluie lluvia pioggia chuva nederb neerslag snowfall evap consumption"
		states   = "rate intensit depth level height speed flow discharge power temp press conc prob radia"
	)
	hasStem := func(stems string) bool {
		return slices.ContainsFunc(wordsOf(name), func(word string) bool {
			return slices.ContainsFunc(strings.Fields(stems), func(stem string) bool { return strings.HasPrefix(word, stem) })
		})
	}
	isRate := strings.ContainsAny(unit, "/%") && !strings.HasSuffix(unit, "/m2") && !strings.HasSuffix(unit, "/m²") || strings.Contains(unit, "-1") ||
		among(strings.ToLower(unit), "w kw mw w/m2 w/m²") || hasWord(name, "per h hr mmh mmhr w kw mw cfs")
	switch {
	case isRate || hasStem(states):
		return false, true
	case hasStem(gathered) || hasWord(name, "ppt rr tips count counts energy kwh wh mwh") || among(strings.ToLower(unit), "kwh wh mwh tips counts"):
		return true, true
	}
	return false, unit != "" && !among(strings.ToLower(unit), "mm in")
}

// namesPeriod reports whether a name is that of the number of days over which a reading was gathered.
func namesPeriod(name string) bool {
	return hasWord(name, "period days") && hasWord(name, "measured accumulation accumulated") || among(bare(name), "dapr")
}

// flagStem returns what is left of a flag's name without the words that make it one.
func flagStem(name string) string {
	stem := bare(name)
	for _, word := range strings.Fields("flags flag flg qaqc qartod qualifier quality qual qc qa qf status code cd") {
		stem = strings.TrimPrefix(strings.TrimSuffix(stem, word), word)
	}
	if among(stem, "data row record") {
		return ""
	}
	return stem
}

// namesSite reports whether a name is that of a site's identifier. A bare word such as
// "sensor" may also head its readings, and so is not sure.
func namesSite(name string) (surely, perhaps bool) {
	stem := bare(name)
	for _, suffix := range []string{"identifier", "number", "name", "code", "abbr", "num", "key", "no", "nr", "id"} {
		if rest, found := strings.CutSuffix(stem, suffix); found {
			return among(rest, siteWords+" "+instrumentWords+" lcl climate wmo wban serial") || rest == "" && among(suffix, "id name"), suffix == "id"
		}
	}
	return among(stem, siteWords+" wban usaf"), among(stem, instrumentWords)
}

const (
	siteWords       = "site station stations stn sta location loc estacion estación standort city"
	instrumentWords = "sensor sensors device meter logger well buoy node gauge plot household entity"
)

// namesRun reports whether a name is that of the number of a trajectory.
func namesRun(name string) bool {
	stem := bare(name)
	for _, suffix := range []string{"number", "index", "idx", "num", "no", "nr", "id"} {
		if rest, found := strings.CutSuffix(stem, suffix); found {
			stem = rest
			break
		}
	}
	return among(stem, "run trajectory traj member ensemble ensemblemember realization realisation replicate replication rep simulation sim episode trial")
}

// namesLabel reports whether a number of that name says which run it is or where it was measured, and so is no parameter of a system.
func namesLabel(name string) bool {
	isSite, _ := namesSite(name)
	return isSite || namesRun(name) || namesIndex(name) && bare(name) != "n" || namesFlag(name) || namesCodeList(name) || namesCalendar(name) ||
		hasWord(name, "id seed version serial lat latitude lon long lng longitude easting northing elevation elev altitude")
}

func namesQuantity(name string) bool {
	return among(bare(name), "variable variablename parameter parametername param element quantity pollutant species analyte characteristicname determinand metric measure")
}

// namesCoordinate reports whether a name is that of a position on a map.
func namesCoordinate(name string) bool {
	return among(bare(name), "lat latitude lon long lng longitude x y easting northing")
}

// namesPosition also admits heights and depths.
func namesPosition(name string) bool {
	return namesCoordinate(name) || among(bare(name), "elevation elev altitude alt height depth level z")
}

func namesUnit(name string) bool {
	return among(bare(name), "unit units unitsofmeasure unitofmeasure uom einheit")
}

// namesLimit reports whether a name is that of a column of detection limits.
func namesLimit(name string) bool {
	return among(bare(name), "mdl lod loq dl rl detectionlimit limitofdetection reportinglimit methoddetectionlimit")
}

// unitIn returns the unit that a name includes, as in "Temp (°C)", "Temp [°C]" and a HOBO logger's "Temp, °C (LGR S/N: 1)".
func unitIn(name string) string {
	before, inside := withoutUnit(name), ""
	if end := strings.IndexAny(name[len(before):], ")]"); end > 0 {
		inside = name[len(before)+1:][:end-1]
	}
	isRemark := strings.ContainsAny(inside, ":#")
	if _, unit, found := strings.Cut(before, ", "); found && len(unit) <= 14 && (inside == "" || isRemark) {
		return strings.Replace(strings.TrimSpace(unit), "ø", "°", 1)
	}
	// In "CO(GT)" and "Temp(2)" the brackets belong to the name.
	isApart := strings.HasSuffix(before, " ") || strings.HasPrefix(name[len(before):], "[") || strings.ContainsAny(inside, "°%/")
	if !isApart || isRemark || len(inside) > 24 || strings.Trim(inside, "0123456789") == "" {
		return ""
	}
	return inside
}
