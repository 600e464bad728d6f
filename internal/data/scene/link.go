package scene

import (
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/url"
	"strconv"
	"strings"

	"sda/engine/observe"
)

// mostUnpacked bounds what the observations of a link may inflate to.
const mostUnpacked = 32 << 20

// Link returns the scene as the fragment of an address, without its "#":
//
//	model=lorenz63&v=1&length=65&members=16&seed=1&obs=eJyK...
//
// The observations are JSON, compressed by zlib, in base64url. Those of an
// unedited example are left out, since its name and Truth give them again.
func (s Scene) Link() string {
	parts := []string{"model=" + url.QueryEscape(s.Model), "v=" + strconv.Itoa(s.leastVersion())}
	add := func(key string, value any) {
		if text := fmt.Sprint(value); text != "" && text != "0" {
			parts = append(parts, key+"="+url.QueryEscape(text))
		}
	}
	add("example", s.Example)
	add("length", s.Length)
	add("members", s.Members)
	add("seed", s.Seed)
	add("preset", s.Preset)
	add("levels", s.Levels)
	add("start", s.Start)
	add("truth", s.Truth)
	add("noise", s.Noise)
	if s.Example == "" {
		parts = append(parts, "obs="+pack(s.Observations))
	}
	return strings.Join(parts, "&")
}

// ParseLink reads what [Scene.Link] writes. Every key is optional, and
// Observations is nil only if "obs" is absent. Beside an error it returns the
// parts that it could read.
func ParseLink(fragment string) (Scene, error) {
	values, err := url.ParseQuery(strings.TrimPrefix(fragment, "#"))
	s := Scene{Version: 1, Model: values.Get("model"), Example: values.Get("example"), Preset: values.Get("preset"), Start: values.Get("start")}
	unsigned := func(text string) (uint64, error) { return strconv.ParseUint(text, 10, 64) }
	decimal := func(text string) (float64, error) { return strconv.ParseFloat(text, 64) }
	err = errors.Join(err,
		read(values, "v", &s.Version, strconv.Atoi),
		read(values, "length", &s.Length, strconv.Atoi),
		read(values, "members", &s.Members, strconv.Atoi),
		read(values, "levels", &s.Levels, strconv.Atoi),
		read(values, "seed", &s.Seed, unsigned),
		read(values, "truth", &s.Truth, unsigned),
		read(values, "noise", &s.Noise, decimal),
		read(values, "obs", &s.Observations, unpack))
	if version := checkVersion(s.Version); version != nil {
		return Scene{Version: 1, Model: s.Model}, version
	}
	if invalid := s.check(); invalid != nil {
		return Scene{Version: 1, Model: s.Model, Observations: s.Observations}, invalid
	}
	return s, err
}

func read[T any](values url.Values, key string, into *T, parse func(string) (T, error)) error {
	if !values.Has(key) {
		return nil
	}
	value, err := parse(values.Get(key))
	if err != nil {
		return fmt.Errorf("its %q is cut short or mistyped", key)
	}
	*into = value
	return nil
}

func pack(rows []observe.Row) string {
	if len(rows) == 0 {
		return ""
	}
	var packed bytes.Buffer
	w := zlib.NewWriter(&packed)
	// Memory takes every write, and rows that have compiled are finite.
	_ = json.NewEncoder(w).Encode(rows)
	_ = w.Close()
	return base64.RawURLEncoding.EncodeToString(packed.Bytes())
}

func unpack(text string) ([]observe.Row, error) {
	rows := []observe.Row{}
	if text == "" {
		return rows, nil
	}
	r, err := zlib.NewReader(base64.NewDecoder(base64.RawURLEncoding, strings.NewReader(text)))
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(r, mostUnpacked))
	if err != nil {
		return nil, err
	}
	err = decodeStrictly(data, &rows)
	return rows, err
}
