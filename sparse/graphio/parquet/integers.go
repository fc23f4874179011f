package parquet

import (
	"encoding/binary"
	"errors"

	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/encoding/rle"

	"github.com/qrcut/qrcut/internal/sys/mem"
)

// maxPadding bounds the values that fill up the last run. The format needs 7, and DuckDB
// writes up to 255.
const maxPadding = 1 << 12

var errCount = errors.New("a page has another number of values than it declares")

// trimRuns returns the runs that hold the first n values of so many bits. A run is one
// value and how often it comes, or groups of eight values.
func trimRuns(data []byte, bits, n int) ([]byte, error) {
	if bits > 32 {
		return nil, errors.New("a page has indices of over 32 bits")
	}
	rest := data
	for left := int64(n); left > 0; {
		header, size := binary.Uvarint(rest)
		if size <= 0 || header>>33 != 0 {
			return nil, errShort
		}
		count, length := int64(header>>1), int64(bits+7)/8
		if header&1 != 0 {
			count, length = 8*count, count*int64(bits)
		}
		left -= count
		switch {
		case count == 0, left < -maxPadding:
			return nil, errCount
		case length > int64(len(rest)-size):
			return nil, errShort
		}
		rest = rest[size+int(length):]
	}
	return data[:len(data)-len(rest)], nil
}

// readRuns decodes n values with one of the library's methods.
func readRuns[T mem.Number](dst []T, data []byte, bits, n int, decode func(*rle.Encoding, []T, []byte) ([]T, error)) ([]T, error) {
	runs, err := trimRuns(data, bits, n)
	if err != nil {
		return dst[:0], err
	}
	dst = sized(dst, n+maxPadding)
	if bits == 0 {
		clear(dst)
		return dst[:n], nil
	}
	err = guard(func() (err error) {
		dst, err = decode(&rle.Encoding{BitWidth: bits}, dst, runs)
		return err
	})
	return dst[:min(n, len(dst))], err
}

func readLevels(dst, data []byte, bits, n int) ([]byte, error) {
	return readRuns(dst, data, bits, n, (*rle.Encoding).DecodeLevels)
}

func readIndices(dst []int32, data []byte, bits, n int) ([]int32, error) {
	return readRuns(dst, data, bits, n, (*rle.Encoding).DecodeInt32)
}

func widen(dst []int64, src []int32) []int64 {
	dst = sized(dst, len(src))
	for i, x := range src {
		dst[i] = int64(x)
	}
	return dst
}

// skipDeltas returns what follows n integers of so many bits. They are stored as a header
// with the first, and blocks of differences whose parts each have their own number of bits.
func skipDeltas(data []byte, n, bits int) ([]byte, error) {
	var header [4]uint64
	for i := range header {
		var size int
		if header[i], size = binary.Uvarint(data); size <= 0 {
			return nil, errShort
		}
		data = data[size:]
	}
	const maxBlock = 1 << 16 // the library's
	block, parts := header[0], header[1]
	if header[2] != uint64(n) || block > maxBlock || parts == 0 || parts > block/32 {
		return nil, errCount
	}
	each := int(block / parts)
	for left := n - 1; left > 0; {
		_, size := binary.Uvarint(data)
		if size <= 0 || len(data) < size+int(parts) {
			return nil, errShort
		}
		widths := data[size:][:parts]
		data = data[size+len(widths):]
		for i := 0; i < len(widths) && left > 0; i++ {
			width := int(widths[i])
			// Some writers leave out the padding of the last part.
			if width > bits || len(data) < (min(each, left)*width+7)/8 {
				return nil, errShort
			}
			data, left = data[min(len(data), each*width/8):], left-each
		}
	}
	return data, nil
}

// readDeltas decodes n integers of 32 or 64 bits, and returns what follows them too.
func readDeltas(dst []int64, data []byte, n, bits int, s *scratch) (values []int64, rest []byte, err error) {
	if rest, err = skipDeltas(data, n, bits); err != nil {
		return nil, nil, err
	}
	err = guard(func() (err error) {
		if bits == 64 {
			values, err = new(delta.BinaryPackedEncoding).DecodeInt64(dst, data)
			return err
		}
		s.small, err = new(delta.BinaryPackedEncoding).DecodeInt32(s.small, data)
		values = widen(dst, s.small)
		return err
	})
	return values, rest, err
}
