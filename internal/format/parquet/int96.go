package parquet

import (
	"encoding/binary"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// hasPaddedTimes reports whether a file has INT96 times from fastparquet, which ends each page
// with eight spare bytes. The library skips those after any other type, but refuses them here.
func hasPaddedTimes(file *format.FileMetaData) bool {
	return strings.HasPrefix(file.CreatedBy, "fastparquet") &&
		slices.ContainsFunc(file.Schema, func(e format.SchemaElement) bool { return e.Type.Valid && e.Type.V == format.Int96 })
}

// unpadTimes returns a copy of a flat file, to which those pages are added again without their spare
// bytes, and then a footer that points to them. It changes the metadata, which [checkSize] must have passed.
func unpadTimes(file *format.FileMetaData, data []byte) ([]byte, error) {
	mended := slices.Clone(data)
	for _, group := range file.RowGroups {
		for i := range group.Columns {
			chunk, start := &group.Columns[i].MetaData, len(mended)
			if chunk.Type != format.Int96 || chunk.DictionaryPageOffset != 0 {
				continue
			}
			hasLevels := file.Schema[1+i].RepetitionType.V == format.Optional
			err := eachPage(chunk, data, func(header format.PageHeader, page []byte) error {
				own, err := unpadPage(header, page, chunk.Codec, hasLevels)
				mended = append(mended, own...)
				return err
			})
			if err != nil {
				return nil, err
			}
			chunk.DataPageOffset, chunk.TotalCompressedSize = int64(start), int64(len(mended)-start)
		}
	}
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), file)
	return append(binary.LittleEndian.AppendUint32(append(mended, footer...), uint32(len(footer))), Magic...), err
}

// unpadPage returns a header and its page, which ends with its last whole value.
func unpadPage(header format.PageHeader, page []byte, compression format.CompressionCodec, hasLevels bool) ([]byte, error) {
	const valueBytes = 12
	if header.Type == format.DataPage && header.DataPageHeader.V.Encoding == format.Plain {
		codec := parquet.LookupCompressionCodec(compression)
		plain, err := codec.Decode(make([]byte, 0, header.UncompressedPageSize), page)
		if err != nil {
			return nil, err
		}
		values := len(plain)
		if hasLevels && values >= 4 {
			values -= 4 + int(binary.LittleEndian.Uint32(plain))
		}
		plain = plain[:len(plain)-max(0, values)%valueBytes]
		if page, err = codec.Encode(nil, plain); err != nil {
			return nil, err
		}
		header.UncompressedPageSize, header.CompressedPageSize, header.CRC = int32(len(plain)), int32(len(page)), 0
	}
	encoded, err := thrift.Marshal(new(thrift.CompactProtocol), &header)
	return append(encoded, page...), err
}
