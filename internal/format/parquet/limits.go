package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"sda/internal/limits"
)

// mostUnpacked bounds a file's pages once they are unpacked: the limit of cells at eight bytes each, and as much again.
const mostUnpacked = 16 * limits.Cells

var errDamaged = errors.New("it is a damaged Parquet file")

// checkFooter refuses a file that is cut short, or whose footer claims more than the file holds.
func checkFooter(data []byte) error {
	if len(data) < 12 || !bytes.HasSuffix(data, []byte(Magic)) || int64(binary.LittleEndian.Uint32(data[len(data)-8:])) > int64(len(data)-12) {
		return fmt.Errorf("%w: its end is missing", errDamaged)
	}
	return nil
}

// checkSize refuses a table past the limits, by the headers of its pages, before any of them is unpacked.
func checkSize(file *format.FileMetaData, data []byte, columns int) error {
	if columns == 0 {
		return errors.New("it has no columns")
	}
	tooLarge := fmt.Errorf("it is past the limit of %d rows or %d cells for a table", limits.Steps, limits.Cells)
	if file.NumRows > limits.Steps || file.NumRows*int64(columns) > limits.Cells {
		return tooLarge
	}
	unpacked, values := int64(0), int64(0)
	for _, group := range file.RowGroups {
		for _, chunk := range group.Columns {
			err := eachPage(&chunk.MetaData, data, func(header format.PageHeader, _ []byte) error {
				unpacked += int64(header.UncompressedPageSize)
				values += int64(max(0, header.DataPageHeader.V.NumValues, header.DataPageHeaderV2.V.NumValues, header.DictionaryPageHeader.V.NumValues))
				if unpacked > mostUnpacked || values > 2*limits.Cells {
					return tooLarge
				}
				return nil
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// eachPage visits the pages of a column's chunk, which are still packed.
func eachPage(chunk *format.ColumnMetaData, data []byte, visit func(header format.PageHeader, page []byte) error) error {
	from, size := chunk.DataPageOffset, chunk.TotalCompressedSize
	if chunk.DictionaryPageOffset != 0 {
		from = chunk.DictionaryPageOffset
	}
	if from < 0 || size < 0 || from > int64(len(data)) || size > int64(len(data))-from {
		return fmt.Errorf("%w: a column lies outside it", errDamaged)
	}
	for pages := data[from : from+size]; len(pages) > 0; {
		var header format.PageHeader
		reader := new(thrift.CompactProtocol).NewReaderFromBytes(pages)
		if err := thrift.NewDecoder(reader).Decode(&header); err != nil {
			return fmt.Errorf("%w: %w", errDamaged, err)
		}
		pages = pages[reader.BytesRead():]
		if header.CompressedPageSize < 0 || int(header.CompressedPageSize) > len(pages) || header.UncompressedPageSize < 0 {
			return fmt.Errorf("%w: a page lies outside its column", errDamaged)
		}
		if err := visit(header, pages[:header.CompressedPageSize]); err != nil {
			return err
		}
		pages = pages[header.CompressedPageSize:]
	}
	return nil
}
