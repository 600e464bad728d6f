package obsfile

import (
	"bytes"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"sda/engine/observe"
	"sda/engine/state"
)

func flow() Options {
	return Options{Layout: state.Layout{Variables: []string{"u", "v"}, Grid: []int{8, 8}, Periodic: []bool{true, true}}}
}

func harbour() Options {
	source := `{"version":1,"next":{"unit":"second","step":86400,"start":0},"cycles":[{"period":"week","harmonic":1}]}`
	return Options{Layout: state.Layout{Variables: []string{"temp", "salt"}}, Source: []byte(source), Std: []float64{0.1, 0.2}}
}

func coast() Options {
	source := `{"version":1,"next":{"step":1},"axes":[{"name":"lon","values":[10,11,12]},{"name":"lat","values":[51,50]}],"masked":[[0,1]]}`
	return Options{Layout: state.Layout{Variables: []string{"sst"}, Grid: []int{3, 2}}, Source: []byte(source)}
}

func digest(data string, o Options) string {
	f, err := Read("o.csv", []byte(strings.ReplaceAll(data, "|", "\n")), o)
	if err != nil {
		return err.Error()
	}
	text := fmt.Sprint(f.Length, " from ", f.Timeline.Label(0))
	for _, r := range f.Rows {
		text += fmt.Sprintf("; %s %d %s %d %d %v %v", r.Place, r.Step, r.Variable, r.X, r.Y, r.Value, r.Std)
	}
	return text
}

func TestEveryFieldSurvivesWriting(t *testing.T) {
	rows := []observe.Row{
		{Step: 3, Variable: "u", X: 1, Y: 2, Size: 4, Value: -0.1234567890123, Std: 0.1, Place: "o.csv:2"},
		{Variable: "vorticity", Size: 2, Coarse: true, Minus: new(0), Response: observe.Saturate, Value: 1e-9, Std: 2, Place: "o.csv:3"},
	}
	var file bytes.Buffer
	if err := Write(&file, rows, true); err != nil {
		t.Fatal(err)
	}
	const frozen = "step,variable,x,y,size,coarse,minus,response,value,std\n3,u,1,2,4,false,,,-0.1234567890123,0.1\n0,vorticity,0,0,2,true,0,saturate,1e-09,2\n"
	if f, err := Read("o.csv", file.Bytes(), flow()); err != nil || file.String() != frozen || !reflect.DeepEqual(f.Rows, rows) {
		t.Errorf("wrote %s and read %+v, %v", &file, f, err)
	}
}

func TestTimesFormulasAndOffsetsSurviveWriting(t *testing.T) {
	rows := []observe.Row{
		{Step: 3, Fraction: 0.25, Steps: 4, Sum: true, Variable: "-max(temp, salt)", Value: 1, Std: 0.1, Place: "o.csv:2"},
		{Steps: 1, Variable: "salt", Instrument: "buoy", OffsetStd: 0.5, Value: 30, Std: 2, Place: "o.csv:3"},
	}
	var file bytes.Buffer
	if err := Write(&file, rows, false); err != nil {
		t.Fatal(err)
	}
	const frozen = "step,variable,steps,aggregate,instrument,offset_std,value,std\n3.25,\"'-max(temp, salt)\",4,sum,,0,1,0.1\n0,salt,1,mean,buoy,0.5,30,2\n"
	if f, err := Read("o.csv", file.Bytes(), harbour()); err != nil || file.String() != frozen || !reflect.DeepEqual(f.Rows, rows) {
		t.Errorf("wrote %s and read %+v, %v", &file, f, err)
	}
	f, err := Read("o.csv", []byte("step,lat,lon,steps,instrument,offset_std,value,std\n1.5,50,12,3,ship,0.2,9,1"), coast())
	want := observe.Row{Step: 1, Fraction: 0.5, Steps: 3, Variable: "sst", X: 2, Y: 1, Instrument: "ship", OffsetStd: 0.2, Value: 9, Std: 1, Place: "o.csv:2"}
	if err != nil || f.Rows[0] != want || len(f.Notes) > 0 {
		t.Errorf("a station gives %+v, %v", f, err)
	}
}

func TestEveryColumnThatIsNotUsedIsNamed(t *testing.T) {
	for _, name := range []string{"duration", "time", "date", "instrument", "lon"} {
		f, err := Read("o.csv", []byte("step,variable,x,y,value,std,"+name+"\n0,sst,1,1,9,1,11"), coast())
		if err != nil || !strings.Contains(fmt.Sprint(f.Notes), fmt.Sprintf("ignored: %q", name)) {
			t.Errorf("%s: %+v, %v", name, f, err)
		}
	}
}

func TestReading(t *testing.T) {
	dated := harbour()
	dated.Start = "2020-03-01"
	for _, c := range []struct {
		data    string
		options Options
		want    string
	}{
		{"step,variable,value,std", flow(), "0 from 0"},
		{"Buoys|STD;Value;Y;X;Variable;Step;note|0,5;1,5;2;1;U;3,0;ok", flow(), "0 from 0; o.csv:3 3 U 1 2 1.5 0.5"},
		{"salt,date,temp|30,2020-01-01,|,2020-01-03,5|,2020-01-04,", harbour(), "4 from 2020-01-01; o.csv:2 0 salt 0 0 30 0.2; o.csv:3 2 temp 0 0 5 0.1"},
		{"date,variable,value|2020-01-05,salt,30|2020-01-02,temp,5|2020-01-03,temp,", harbour(), "0 from 2020-01-02; o.csv:2 3 salt 0 0 30 0.2; o.csv:3 0 temp 0 0 5 0.1"},
		{"date,temp,salt", dated, "0 from 2020-03-01"},
		{"temp|5", dated, "1 from 2020-03-01; o.csv:2 0 temp 0 0 5 0.1"},
		{"temp,salt|5,|,|,30", dated, "3 from 2020-03-01; o.csv:2 0 temp 0 0 5 0.1; o.csv:4 2 salt 0 0 30 0.2"},
		{"step,variable,lat,lon,value,std|0,sst,50,12,9,1", coast(), "0 from 0; o.csv:2 0 sst 2 1 9 1"},
		{"step,variable,lat,lon,value,std|0,sst^2,50,12,81,1", coast(), "0 from 0; o.csv:2 0 sst^2 2 1 81 1"},
		{"step,variable,x,y,value,std|2.9999999999999996,u,0,0,1,1", flow(), "0 from 0; o.csv:2 3 u 0 0 1 1"},
	} {
		if got := digest(c.data, c.options); got != c.want {
			t.Errorf("%s gave %s", c.data, got)
		}
	}
}

func TestFaultsNameFileLineAndCause(t *testing.T) {
	for _, c := range []struct {
		data    string
		options Options
		want    string
	}{
		{"step,variable,x,y,value,std|0,u,0,0,1,1|0,w,0,0,1,1", flow(), `o.csv:3: unknown variable "w"; the model has u, v, vorticity`},
		{"step,variable,x,y,value|0,u,0,0,1", flow(), `o.csv:1: the column "std" is missing`},
		{"step,variable,x,y,value,std|1e10,u,0,0,1,1", flow(), "o.csv:2: step must be below 2^31"},
		{"step,variable,x,y,steps,value,std|0,u,0,0,1.5,1,1", flow(), "o.csv:2: steps must be a whole number"},
		{"step,variable,x,y,steps,value,std|0,u,0,0,0,1,1", flow(), "o.csv:2: steps must be positive"},
		{"step,variable,x,y,aggregate,value,std|0,u,0,0,max,1,1", flow(), `o.csv:2: aggregate must be mean or sum, not "max"`},
		{"step,variable,x,y,value,std|0,u*w,0,0,1,1", flow(), `o.csv:2: formula "u*w": at character 3: unknown variable "w"`},
		{"step,variable,value,std|0,u*v,1,1", flow(), "o.csv:2: x is missing"},
		{"step,variable,value|0,temp*salt,1", harbour(), "o.csv:2: std is missing"},
		{"step,variable,x,y,value,std|0,log(sst),0,0,9,1", coast(), "o.csv:2: cell (0, 0) of sst is masked"},
		{"step,variable,x,y,value,std|0,u,0,0,abc,1", flow(), `o.csv:2: value is "abc"`},
		{"step,variable,x,y,value,std|zero,u,0,0,1,1|1,u,0,0,1,1", flow(), `o.csv:2: step is "zero"`},
		{"step,variable,x,y,value,std|0,u,0,0,1,1|total,u,0,0,1,1", flow(), `o.csv:3: step is "total"`},
		{"step,variable,x,y,value,std|0,u,0,0,1,", flow(), "o.csv:2: std is missing"},
		{"step,variable,x,y,size,value,std|0,u,0,0,0,1,1", flow(), "o.csv:2: size must be positive"},
		{"step,variable,value,std|0,u,1,1", flow(), "o.csv:2: x is missing"},
		{"step,variable,x,y,value,std|0,sst,0,0,9,1", coast(), "o.csv:2: cell (0, 0) of sst is masked"},
		{"step,variable,lat,lon,value,std|0,sst,50,14,9,1", coast(), "o.csv:2: lon 14 is outside"},
		{"date,depth|2020-01-01,3", harbour(), "o.csv:1: no column is a known variable"},
		{"date,temp|2020-01-01 00:00,3|2020-01-01 06:00,4", harbour(), "o.csv:3: the times are irregular"},
		{"temp|5", harbour(), `"start"`},
	} {
		if got := digest(c.data, c.options); !strings.Contains(got, c.want) {
			t.Errorf("%s gave %s", c.data, got)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, data := range []string{"step,variable,x,y,size,minus,value,std|0,u,1,2,3,0,1.5,1", "step,variable,x,y,steps,instrument,offset_std,value,std|0.5,u*v,1,2,3,a,1,1.5,1", "date,temp|2020-01-01,3", "date,variable,value|2020-01-05,salt,30", "step,variable,lat,lon,value,std|0,sst,50,11,9,1"} {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data string) {
		for _, o := range []Options{flow(), harbour(), coast()} {
			if text := digest(data, o); strings.Contains(text, "; o.csv") && strings.HasSuffix(text, "NaN") {
				t.Errorf("a row without noise: %s", text)
			}
		}
	})
}
