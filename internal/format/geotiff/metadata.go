package geotiff

import (
	"encoding/xml"
	"fmt"
	"html"
	"strconv"
	"strings"
)

// metadata is the XML in which GDAL keeps what TIFF has no tag for.
type metadata struct {
	XMLName xml.Name `xml:"GDALMetadata"`
	Items   []entry  `xml:"Item"`
}

// An entry is of the whole file, or of the band that Sample counts from 0. GDAL escapes its value twice.
type entry struct {
	Name   string `xml:"name,attr"`
	Sample *int   `xml:"sample,attr"`
	Role   string `xml:"role,attr,omitempty"`
	Domain string `xml:"domain,attr,omitempty"`
	Value  string `xml:",chardata"`
}

// readMetadata refuses what it cannot parse, as a scale that is passed over would make every value wrong.
func (image *Image) readMetadata(text string) error {
	var m metadata
	if text == "" {
		return nil
	} else if err := xml.Unmarshal([]byte(text), &m); err != nil {
		return fmt.Errorf("its GDAL metadata is damaged: %w", err)
	}
	for _, e := range m.Items {
		item := Item{e.Name, html.UnescapeString(e.Value)}
		switch {
		case e.Domain != "":
		case e.Sample == nil:
			image.Metadata = append(image.Metadata, item)
		case *e.Sample >= 0 && *e.Sample < len(image.Bands):
			if err := image.Bands[*e.Sample].set(e.Role, item); err != nil {
				return fmt.Errorf("the %s of band %d, %.40q, is not a number", e.Role, *e.Sample+1, item.Value)
			}
		}
	}
	return nil
}

func (b *Band) set(role string, item Item) (err error) {
	switch role {
	case "scale":
		b.Scale, err = strconv.ParseFloat(strings.TrimSpace(item.Value), 64)
	case "offset":
		b.Offset, err = strconv.ParseFloat(strings.TrimSpace(item.Value), 64)
	case "description":
		b.Description = item.Value
	case "unittype":
		b.Units = item.Value
	case "":
		b.Metadata = append(b.Metadata, item)
	}
	return err
}

// encodeMetadata returns "" if there is nothing to say.
func (image *Image) encodeMetadata() (string, error) {
	var m metadata
	escape := strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;")
	add := func(sample *int, role string, item Item) {
		if item.Value != "" {
			m.Items = append(m.Items, entry{Name: item.Name, Sample: sample, Role: role, Value: escape.Replace(item.Value)})
		}
	}
	for _, item := range image.Metadata {
		add(nil, "", item)
	}
	for i, b := range image.Bands {
		for _, item := range b.Metadata {
			add(&i, "", item)
		}
		if b.Scale != 1 || b.Offset != 0 {
			add(&i, "offset", Item{"OFFSET", strconv.FormatFloat(b.Offset, 'g', -1, 64)})
			add(&i, "scale", Item{"SCALE", strconv.FormatFloat(b.Scale, 'g', -1, 64)})
		}
		add(&i, "unittype", Item{"UNITTYPE", b.Units})
		add(&i, "description", Item{"DESCRIPTION", b.Description})
	}
	if len(m.Items) == 0 {
		return "", nil
	}
	text, err := xml.Marshal(m)
	return string(text), err
}
