package gridfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"sda/internal/format/arrayfile"
	"sda/internal/format/labelled"
)

// headerBytes bounds a header, and headerValues each variable in it.
const (
	headerBytes  = 128 << 20
	headerValues = 1 << 21
)

// remember keeps the files' attributes and coordinates for the results of a model that is trained on them.
func (r *Record) remember() error {
	if r.options.Known != nil {
		return nil
	}
	w := r.writer()
	defer w.close()
	none := labelled.Dimension{Name: w.time.Name, Unlimited: true}
	out := &labelled.File{Attributes: slices.DeleteFunc(r.attributes(), func(a labelled.Attribute) bool { return isAboutTime(a.Name) })}
	if first := r.firstPiece(); first.times != nil {
		out.Variables = (&times{dimension: none, coordinate: first.coordinate, limits: first.limits, timeline: r.Timeline}).variables()
	}
	isRuns := func(a *axis) bool { return slices.Contains(r.runs, a) || a.isVersions() }
	room := headerBytes / 16
	for _, c := range r.columns {
		isFixed := !c.isOnTimeline || c.mesh != nil
		isLabel := c.isCoordinate || len(c.axes) == 0 || len(c.axes) <= 2 && !c.isOnTimeline && (c.axes[0].isStations || isMask(c.variable))
		switch {
		case r.field(c.Name) != nil && r.describe(r.field(c.Name)).Len() == 0:
		case r.field(c.Name) != nil:
			v := labelled.Variable{Name: c.Name, Type: labelled.Float32, Dimensions: []labelled.Dimension{none}}
			v.Attributes = r.relabelled(r.field(c.Name), c.Attributes.Without(packingAttributes...).Without("ancillary_variables"))
			for i, d := range c.written() {
				if !isRuns(c.axes[i]) {
					v.Dimensions = append(v.Dimensions, d)
				}
			}
			out.Variables = append(out.Variables, v)
		case isFixed && isLabel && c.size() <= min(room, headerValues) && !slices.ContainsFunc(c.axes, isRuns) && !hasDates(textOf(c.Variable, "units")) && c.Name != none.Name:
			fixed := *c
			fixed.isOnTimeline, room = false, room-c.size()
			out.Variables = append(out.Variables, w.copied(&fixed))
		}
	}
	var packed bytes.Buffer
	zipper, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed) // The level is valid.
	if err := errors.Join(arrayfile.WriteNetCDF(zipper, out), zipper.Close()); err != nil {
		return r.errorf("%w", err)
	}
	r.Source.Files.Header = packed.Bytes()
	return nil
}

// openHeader is the inverse of [Record.remember].
func openHeader(packed []byte) (f *labelled.File, err error) {
	var data []byte
	zipped, err := gzip.NewReader(bytes.NewReader(packed))
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(zipped, headerBytes))
	}
	if err == nil {
		f, err = arrayfile.Decode(bytes.NewReader(data), int64(len(data)))
	}
	if err != nil {
		return nil, fmt.Errorf("the model's description of its files is damaged: %w", err)
	}
	return f, nil
}

// withoutAbsent drops from a variable's coordinates those that a file lacks.
func withoutAbsent(attributes labelled.Attributes, f *labelled.File) labelled.Attributes {
	names := slices.DeleteFunc(strings.Fields(attributes.Get("coordinates").Text()), func(name string) bool {
		_, ok := f.Find(name)
		return !ok
	})
	if attributes = attributes.With(labelled.Numbers("_FillValue", labelled.Float32, math.NaN())); len(names) == 0 {
		return attributes.Without("coordinates")
	}
	return attributes.With(labelled.Text("coordinates", strings.Join(names, " ")))
}
