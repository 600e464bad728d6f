package observe

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/formula"
)

// Row is one observation as people state it. Its parts apply in this order:
// the interpolation between steps or cells, the vorticity, the formula, the means
// over the block and the steps, the difference in time, the response.
type Row struct {
	Step int `json:"step"`
	// Fraction, from 0 to under 1, puts the row that far past Step, on the straight
	// line between two states. It moves Minus and all of Steps alike.
	Fraction float64 `json:"fraction,omitempty"`
	// Steps observes the mean over that many steps from Step on or, with Sum, their sum. 0 means 1.
	Steps int  `json:"steps,omitempty"`
	Sum   bool `json:"sum,omitempty"`
	// Variable is one of the layout's or, for a flow, "vorticity":
	// ∂u/∂y - ∂v/∂x by central differences in cells, so clockwise is positive.
	// It may also be a formula of those, such as "x*v" or "sqrt(u^2+v^2)".
	Variable string `json:"variable"`
	// X and Y are the lowest corner of a block of Size by Size cells, whose mean
	// is observed. A Size of 0 means 1.
	X    int `json:"x,omitempty"`
	Y    int `json:"y,omitempty"`
	Size int `json:"size,omitempty"`
	// Corners, if not nil, observes a point between cells in place of the block: the
	// weights of the cells (X, Y), (X+1, Y), (X, Y+1) and (X+1, Y+1), which sum to 1.
	// A cell of weight 0 need not exist.
	Corners *[4]float64 `json:"corners,omitempty"`
	// Coarse takes the vorticity of the block means, by differences between
	// neighbouring blocks and in units of blocks, instead of its mean over the block.
	Coarse bool `json:"coarse,omitempty"`
	// Minus, if not nil, is a step at which the same quantity is subtracted.
	Minus    *int     `json:"minus,omitempty"`
	Response Response `json:"response,omitempty"`
	Value    float64  `json:"value"`
	Std      float64  `json:"std"`
	// Degrees, if not 0, makes the error heavy-tailed: Std times Student's t with that
	// many degrees of freedom. About 4 suits an instrument that has spikes.
	Degrees float64 `json:"degrees,omitempty"`
	// Censored, if not empty, says that Value is a limit, and that the reading, error
	// included, is only known to have been below or above it.
	Censored Side `json:"censored,omitempty"`
	// OffsetStd, if not 0, adds an unknown offset of that deviation to the error. All
	// the rows that name the same Instrument have the same offset, in units of their OffsetStd.
	OffsetStd  float64 `json:"offset_std,omitempty"`
	Instrument string  `json:"instrument,omitempty"`
	// Place says where the row came from, such as "buoys.csv:14", for messages.
	Place string `json:"-"`
}

// IsInstant reports whether a row reads its Variable as it is at one whole step: with no
// interpolation, mean or difference in time, no response, and no offset.
func (r Row) IsInstant() bool {
	return r.reach() == 0 && r.Minus == nil && r.Response == Linear && r.OffsetStd == 0
}

// mostEntries bounds the operator of a set, at 8 bytes an entry.
const mostEntries = 1 << 28

// Compile checks rows against a trajectory of the given layout and length.
func Compile(rows []Row, layout state.Layout, length int) (*Set, error) {
	if length < 1 || length > math.MaxInt32/layout.Size() {
		return nil, fmt.Errorf("length %d is out of range: it must be from 1 to %d", length, math.MaxInt32/layout.Size())
	}
	c := compiler{
		set:    &Set{Length: length, Operator: tensor.NewSparse(length * layout.Size())},
		layout: layout, formulas: map[string]*formula.Formula{}, instruments: map[string]int{},
	}
	for i, r := range rows {
		if err := c.add(r); err != nil {
			if r.Place == "" {
				r.Place = fmt.Sprintf("observation %d", i+1)
			}
			return nil, fmt.Errorf("%s: %w", r.Place, err)
		}
	}
	return c.set, nil
}

// A compiler adds rows to a set.
type compiler struct {
	set    *Set
	layout state.Layout
	// formulas has what each row's Variable was read as, and instruments their indices by name.
	formulas    map[string]*formula.Formula
	instruments map[string]int
}

func (c compiler) add(r Row) (err error) {
	if err := r.check(c.set.Length); err != nil {
		return err
	}
	f, isRead := c.formulas[r.Variable]
	if !isRead {
		if f, err = r.Formula(c.layout); err != nil {
			return err
		}
		c.formulas[r.Variable] = f
	}
	if err := c.checkRoom(r, f); err != nil {
		return err
	}
	o := observation{response: r.Response, value: r.Value, std: r.Std, degrees: r.Degrees, censored: r.Censored}
	if f == nil {
		o.entries, err = r.entries(c.layout)
	} else {
		o.response = OfFormula
		o.entries, o.formula, err = r.compileFormula(f, c.layout)
	}
	if err != nil {
		return err
	}
	if r.OffsetStd > 0 {
		o.offset = offset{c.instrument(r.Instrument), r.OffsetStd}
	}
	c.set.add(o)
	return nil
}

// checkRoom refuses a row that would take the operator past its limit, before its entries are made.
func (c compiler) checkRoom(r Row, f *formula.Formula) error {
	values := float64(r.reach() + 1)
	for _, side := range c.layout.Grid {
		values *= float64(min(max(r.Size, 1), side))
	}
	if f != nil {
		values *= float64(len(f.Names))
	}
	if values+float64(len(c.set.Operator.Entries)) > mostEntries {
		return fmt.Errorf("the observations up to this one read more than %d values in all", mostEntries)
	}
	return nil
}

// instrument returns the index of an instrument, which it adds to the set if it is new.
func (c compiler) instrument(name string) int {
	if _, isKnown := c.instruments[name]; !isKnown {
		c.instruments[name] = len(c.set.instruments)
		c.set.instruments = append(c.set.instruments, name)
	}
	return c.instruments[name]
}

func (r Row) check(length int) error {
	switch err := r.checkTime(length); {
	case err != nil:
		return err
	case !(r.Std > 0) || r.Std > math.MaxFloat32:
		return fmt.Errorf("std must be positive and finite, not %v", r.Std)
	case !(math.Abs(r.Value) <= math.MaxFloat32):
		return fmt.Errorf("value must be finite in single precision, not %v", r.Value)
	case r.Response != Linear && r.Response != Saturate && r.Response != Absolute:
		return fmt.Errorf("unknown response %q; there are %q and %q", r.Response, Saturate, Absolute)
	}
	return cmp.Or(r.checkError(), r.checkOffset())
}

// entries returns the combination that a row of one variable reads.
func (r Row) entries(layout state.Layout) (entries []tensor.Entry, err error) {
	b, variable, err := r.block(r.Variable, layout)
	if err != nil {
		return nil, err
	}
	stencil, err := r.stencil(b, variable)
	for _, at := range r.instants() {
		entries = r.appendAt(entries, stencil, at, layout)
	}
	return entries, err
}

// vorticity stands for that quantity in place of a variable's index.
const vorticity = -1

// block returns the cells over which a row reads the named variable, and that variable's index.
func (r Row) block(name string, layout state.Layout) (b block, variable int, err error) {
	variable, cell, known := layout.Find(name)
	if !known {
		variable = vorticity
	}
	switch {
	case r.Coarse && known:
		return b, 0, errors.New("only vorticity can be coarse")
	case cell >= 0 && r.X != 0 && r.X != cell:
		return b, 0, fmt.Errorf("variable %q is cell %d, but x is %d", name, cell, r.X)
	case cell >= 0:
		r.X = cell
	}
	b, err = newBlock(layout, r.X, r.Y, r.Size)
	if err == nil && r.Corners != nil && (r.Size > 1 || !known) {
		err = errors.New("a point between cells can be neither a block nor a vorticity")
	}
	return b, variable, err
}

// stencil returns the combination within one state that reads a variable over a block.
func (r Row) stencil(b block, variable int) ([]tensor.Entry, error) {
	switch {
	case r.Corners != nil:
		return b.between(variable, *r.Corners)
	case variable == vorticity && r.Coarse:
		return b.vorticity(b.width), nil
	case variable == vorticity:
		return b.vorticity(1), nil
	}
	return b.mean(variable, 0, 0, 1), nil
}

// stencilsByCell returns a stencil of the named variable for each cell of the row's block.
func (r Row) stencilsByCell(name string, layout state.Layout) ([][]tensor.Entry, error) {
	b, variable, err := r.block(name, layout)
	if err != nil {
		return nil, err
	}
	stencils := make([][]tensor.Entry, b.width*b.height)
	for i := 0; i < len(stencils) && err == nil; i++ {
		stencils[i], err = r.stencil(block{layout, b.x + i/b.height, b.y + i%b.height, 1, 1}, variable)
	}
	return stencils, err
}
