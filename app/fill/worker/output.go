package worker

import (
	"bytes"
	"context"
	"slices"

	"sda/app/fill/internal/message"
	"sda/internal/advice"
	"sda/internal/data/kind"
	"sda/internal/data/record"
	"sda/internal/data/series"
	"sda/internal/fill"
	"sda/internal/fill/evidence"
)

func (w *worker) record() *message.Record {
	d, run := w.data, w.data.Runs[0]
	r := &message.Record{Layout: d.Layout, Axes: d.Axes, Timeline: run.Timeline, Steps: run.States.Shape[0], Values: run.Exact, Output: w.output}
	if run.Exact == nil {
		r.Values = make(message.Floats, len(run.States.Data))
		for i, value := range run.States.Data {
			r.Values[i] = float64(value)
		}
	}
	if len(d.Layout.Grid) == 2 {
		r.Map = mapOf(d)
	}
	for _, a := range d.Roles() {
		r.Columns = append(r.Columns, message.Column{Name: a.Column, Role: string(a.Role)})
	}
	for _, role := range series.Roles() {
		r.Roles = append(r.Roles, string(role))
	}
	return r
}

func add(to *message.Fills, index int, f record.Fill) {
	to.Indices, to.Mean, to.Low, to.High = append(to.Indices, index), append(to.Mean, f.Mean), append(to.Low, f.Low), append(to.High, f.High)
}

func (w *worker) outcome() *message.Outcome {
	o, report := pictureOf(w.session), w.session.Report()
	e := report.Evidence
	o.Members, o.TrainingSteps, o.Caption, o.Verdict, o.Warnings = report.Members, report.TrainingSteps, e.Caption(), e.Verdict(), report.Warnings
	o.UsesNetwork = slices.ContainsFunc(e.Variables, func(v evidence.Variable) bool { return v.Method == evidence.Network })
	if e.HasScores() {
		o.Evidence = e.Table()
	}
	return o
}

// pictureOf returns as much of an outcome as the plots need.
func pictureOf(s *fill.Session) *message.Outcome {
	r := s.Record()
	o := &message.Outcome{Suspects: r.Suspects, Masked: s.Masked(), Circles: make([]float64, len(r.Kinds.Kinds))}
	for v, k := range r.Kinds.Kinds {
		if floor, ceiling := k.Bounds(); k.Form == kind.Direction {
			o.Circles[v] = ceiling - floor
		}
	}
	for step := range r.Steps {
		fills, _ := s.Fills(step) // They are in memory.
		for _, f := range fills {
			add(&o.Fills, step*r.Size()+f.Place, f)
		}
	}
	return o
}

func (w *worker) try(ctx context.Context, indices []int) (*message.Trial, error) {
	t, err := w.session.Try(ctx, indices)
	trial := &message.Trial{RMSE: t.RMSE, Interpolation: t.Interpolation, Coverage: t.Coverage}
	for i, index := range t.Indices {
		add(&trial.Fills, index, t.Fills[i])
	}
	return trial, err
}

// save writes a file as sda fill does.
func (w *worker) save(what message.Verb) (_ *message.File, err error) {
	var out bytes.Buffer
	var name string
	switch what {
	case message.SaveModel:
		name, err = w.name+".safetensors", w.session.Model().Encode(&out)
	case message.SaveReport:
		report := w.session.Report()
		report.Notes, report.Warnings = respelled(report.Notes), respelled(report.Warnings)
		name, err = w.name+"-report.json", report.Encode(&out)
	default:
		return w.saveFilled()
	}
	return &message.File{Name: name, Data: out.Bytes()}, err
}

// saveFilled writes the filled record, and the files that its format needs beside it.
func (w *worker) saveFilled() (*message.File, error) {
	var out bytes.Buffer
	if err := w.data.Writer.Write(&out, w.output, w.session.Fills); err != nil {
		return nil, err
	}
	file := &message.File{Name: w.output, Data: out.Bytes()}
	for _, companion := range record.Companions(w.data.Writer, w.output) {
		var beside bytes.Buffer
		if err := companion.Write(&beside, w.session.Fills); err != nil {
			return nil, err
		}
		file.Companions = append(file.Companions, message.File{Name: companion.Name, Data: beside.Bytes()})
	}
	return file, nil
}

func respelled(messages []string) (flagged []string) {
	for _, text := range messages {
		flagged = append(flagged, advice.Flags(text))
	}
	return flagged
}
