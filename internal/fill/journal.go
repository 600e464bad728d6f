package fill

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"sort"
	"strings"

	"sda/internal/data/record"
	"sda/internal/data/shard"
	"sda/internal/limits"
	"sda/internal/posterior/pieces"
)

// A journal file is a run of entries, one for each part that is done. All numbers are
// little-endian. An entry is a header of six uint32 (the version, the part's first step
// and its end, its passes, its number of fills, and the CRC-32 of those), and then each
// fill's step and place as uint32 and its four figures as float64. In version 2, which
// is for a job that keeps its members, the header ends with their number, and the fills are followed by
// [member, fill] as float32: each member's departure from the fill's mean. A killed run can leave only its last entry torn, which is then drawn again.
const (
	withoutMembers, withMembers = 1, 2
	headerSize                  = 6 * 4
	fillSize                    = 2*4 + 4*8
	// mostCached bounds the fills that are held in memory for a writer.
	mostCached = 1 << 20
)

// journal keeps the fills of each part on disk, so that memory does not grow with the
// record and a run can continue. Without a folder it keeps them in memory.
type journal struct {
	parts   []pieces.Range
	entries map[int]entry
	// own is the file that this run appends to, at end.
	own   *os.File
	end   int64
	files []*os.File

	cache  map[int][]placed
	cached int
}

// entry locates a part's fills.
type entry struct {
	in            io.ReaderAt
	offset        int64
	count, passes int
}

// openJournal reads what earlier runs and other shards have done.
func openJournal(f folder, parts []pieces.Range, s shard.Shard) (*journal, error) {
	j := &journal{parts: parts, entries: map[int]entry{}, cache: map[int][]placed{}}
	if f.name == "" {
		return j, nil
	}
	err := f.create()
	if err == nil {
		j.own, err = os.OpenFile(s.Path(f.path(journalSuffix)), os.O_RDWR|os.O_CREATE, 0o644)
	}
	if err != nil {
		return nil, err
	}
	j.files, j.end = append(j.files, j.own), j.scan(j.own)
	others, _ := os.ReadDir(f.name)
	for _, other := range others {
		if name := other.Name(); !s.IsSplit() && strings.HasPrefix(name, f.digest+".part-") {
			file, err := os.Open(filepath.Join(f.name, name))
			if err != nil {
				return nil, errors.Join(err, j.close())
			}
			j.files = append(j.files, file)
			j.scan(file)
		}
	}
	return j, nil
}

// scan takes in a file's sound entries, and returns where they end.
func (j *journal) scan(in io.ReaderAt) (end int64) {
	for {
		var header [headerSize / 4]uint32
		if binary.Read(io.NewSectionReader(in, end, headerSize), binary.LittleEndian, &header) != nil || header[0] != withoutMembers && header[0] != withMembers {
			return end
		}
		start, members := end+headerSize, uint32(0)
		if header[0] == withMembers {
			if binary.Read(io.NewSectionReader(in, start, 4), binary.LittleEndian, &members) != nil || members > limits.Members {
				return end
			}
			start += 4
		}
		size, sum := int64(header[4])*(fillSize+4*int64(members)), crc32.NewIEEE()
		if n, err := io.Copy(sum, io.NewSectionReader(in, start, size)); err != nil || n != size || sum.Sum32() != header[5] {
			return end
		}
		if i := slices.Index(j.parts, pieces.Range{From: int(header[1]), To: int(header[2])}); i >= 0 {
			j.entries[i] = entry{in, start, int(header[4]), int(header[3])}
		}
		end = start + size
	}
}

func (j *journal) has(part int) bool {
	_, ok := j.entries[part]
	return ok
}

func (j *journal) count() int { return len(j.entries) }

func (j *journal) add(part int, drawn drawnPart) error {
	fills, passes, version, start := drawn.fills, drawn.passes, withoutMembers, headerSize
	order, data := binary.LittleEndian, make([]byte, headerSize, headerSize+4+len(fills)*fillSize+4*len(drawn.departures))
	if len(drawn.departures) > 0 {
		version, start, data = withMembers, start+4, order.AppendUint32(data, uint32(len(drawn.departures)/len(fills)))
	}
	for _, f := range fills {
		data = order.AppendUint32(order.AppendUint32(data, uint32(f.step)), uint32(f.Place))
		for _, value := range [4]float64{f.Mean, f.Low, f.Median, f.High} {
			data = order.AppendUint64(data, math.Float64bits(value))
		}
	}
	for _, departure := range drawn.departures {
		data = order.AppendUint32(data, math.Float32bits(departure))
	}
	for i, n := range []int{version, j.parts[part].From, j.parts[part].To, passes, len(fills)} {
		order.PutUint32(data[4*i:], uint32(n))
	}
	order.PutUint32(data[headerSize-4:], crc32.ChecksumIEEE(data[start:]))
	e := entry{bytes.NewReader(data), int64(start), len(fills), passes}
	if j.own != nil {
		if _, err := j.own.WriteAt(data, j.end); err != nil {
			return fmt.Errorf("cannot keep the work so far: %w", err)
		}
		e.in, e.offset, j.end = j.own, j.end+int64(start), j.end+int64(len(data))
	}
	j.entries[part] = e
	return nil
}

func (j *journal) fills(step int) ([]record.Fill, error) {
	all, err := j.read(sort.Search(len(j.parts), func(i int) bool { return j.parts[i].To > step }))
	var fills []record.Fill
	for i := sort.Search(len(all), func(i int) bool { return all[i].step >= step }); i < len(all) && all[i].step == step; i++ {
		fills = append(fills, all[i].Fill)
	}
	return fills, err
}

func (j *journal) read(part int) ([]placed, error) {
	e := j.entries[part]
	if fills, ok := j.cache[part]; ok || e.count == 0 {
		return fills, nil
	}
	data, fills := make([]byte, e.count*fillSize), make([]placed, e.count)
	if _, err := e.in.ReadAt(data, e.offset); err != nil {
		return nil, fmt.Errorf("cannot read the work so far: %w", err)
	}
	for i := range fills {
		b, order := data[i*fillSize:], binary.LittleEndian
		figure := func(k int) float64 { return math.Float64frombits(order.Uint64(b[8+8*k:])) }
		fills[i] = placed{int(order.Uint32(b)), record.Fill{Place: int(order.Uint32(b[4:])), Mean: figure(0), Low: figure(1), Median: figure(2), High: figure(3)}}
	}
	if j.cached += e.count; j.cached > mostCached {
		j.cache, j.cached = map[int][]placed{}, e.count
	}
	j.cache[part] = fills
	return fills, nil
}

// members returns a part's fills, and the departures [member, fill] of so many members from one on.
// A record that had nothing to fill has no journal.
func (j *journal) members(part, first, count int) (fills []placed, departures []float32, err error) {
	if j == nil {
		return nil, nil, nil
	}
	if fills, err = j.read(part); len(fills) == 0 {
		return nil, nil, err
	}
	e, departures := j.entries[part], make([]float32, count*len(fills))
	section := io.NewSectionReader(e.in, e.offset+int64(e.count)*int64(fillSize+4*first), 4*int64(len(departures)))
	if err := binary.Read(section, binary.LittleEndian, departures); err != nil {
		return nil, nil, fmt.Errorf("cannot read the work so far: %w", err)
	}
	return fills, departures, nil
}

func (j *journal) close() (err error) {
	for _, f := range j.files {
		err = errors.Join(err, f.Close())
	}
	j.files = nil
	return err
}
