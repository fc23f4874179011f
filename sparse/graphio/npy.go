package graphio

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/qrcut/qrcut/internal/linalg/kernel"
)

const npyMagic = "\x93NUMPY"

// array streams the elements of a NumPy .npy file. The libraries for this format
// allocate whatever shape a header claims.
type array struct {
	name  string
	src   *bufio.Reader
	order binary.ByteOrder
	kind  byte // NumPy's: b, i, u, f, S or U
	size  int  // bytes an element
	shape []int64
	len   int64
	// byColumns says that the first index varies fastest.
	byColumns bool
	start     int64 // of the elements in the file
	// err is the first error. After it every element is zero.
	err error
}

var (
	npyType  = regexp.MustCompile(`['"]descr['"]:\s*['"]([<>|=])(b1|[iu][1248]|f[248]|[SU][1-9]\d?)['"]`)
	npyShape = regexp.MustCompile(`['"]shape['"]:\s*\(([\d\s,L]*)\)`)
)

func openArray(name string, r io.Reader) (*array, error) {
	a := &array{name: name, src: bufio.NewReaderSize(r, peekSize), order: binary.LittleEndian, len: 1}
	start := a.take(10)
	if a.err != nil {
		return nil, a.err
	}
	if string(start[:6]) != npyMagic {
		return nil, fmt.Errorf("%s is not a NumPy array", name)
	}
	length, long := int(a.order.Uint16(start[8:])), start[6] > 1
	if long && a.order.Uint16(a.take(2)) != 0 {
		return nil, fmt.Errorf("%s has a header longer than the limit of 64 KiB", name)
	}
	a.start = int64(10 + length)
	if long {
		a.start += 2
	}
	header := string(a.take(length))
	kind, shape := npyType.FindStringSubmatch(header), npyShape.FindStringSubmatch(header)
	if a.err != nil {
		return nil, a.err
	}
	if kind == nil || shape == nil {
		return nil, fmt.Errorf("%s is not an array of booleans, integers or floats of up to 64 bits; convert it with astype", name)
	}
	if kind[1] == ">" {
		a.order = binary.BigEndian
	}
	a.kind, a.byColumns = kind[2][0], strings.Contains(header, "True")
	a.size, _ = strconv.Atoi(kind[2][1:])
	if a.kind == 'U' {
		a.size *= 4
	}
	for _, text := range strings.FieldsFunc(shape[1], func(r rune) bool { return r < '0' || r > '9' }) {
		n, ok := count([]byte(text))
		if !ok || n > 0 && a.len > math.MaxInt64/n {
			return nil, fmt.Errorf("%s declares an impossible shape", name)
		}
		a.shape, a.len = append(a.shape, n), a.len*n
	}
	return a, nil
}

// take consumes n bytes, valid until the next call.
func (a *array) take(n int) []byte {
	b, err := a.src.Peek(n)
	if len(b) < n {
		if errors.Is(err, io.EOF) {
			err = fmt.Errorf("%s is cut short", a.name)
		}
		a.fail(err)
		return make([]byte, n)
	}
	_, _ = a.src.Discard(n) // cannot fail after Peek
	return b
}

func (a *array) fail(err error) {
	if a.err == nil {
		a.err = err
	}
}

func (a *array) bits() uint64 {
	switch b := a.take(a.size); a.size {
	case 2:
		return uint64(a.order.Uint16(b))
	case 4:
		return uint64(a.order.Uint32(b))
	case 8:
		return a.order.Uint64(b)
	default:
		return uint64(b[0])
	}
}

func (a *array) int() int64 {
	switch shift := 64 - 8*min(a.size, 8); a.kind {
	case 'i':
		return int64(a.bits()<<shift) >> shift
	case 'u', 'b':
		return int64(a.bits())
	}
	a.fail(fmt.Errorf("%s does not hold integers", a.name))
	return 0
}

func (a *array) float() float64 {
	switch {
	case a.kind == 'f' && a.size == 2:
		return kernel.Half(a.bits()).Float64()
	case a.kind == 'f' && a.size == 4:
		return float64(math.Float32frombits(uint32(a.bits())))
	case a.kind == 'f':
		return math.Float64frombits(a.bits())
	case a.kind == 'u':
		return float64(a.bits())
	}
	return float64(a.int())
}

// text returns an element that is an ASCII string.
func (a *array) text() string { return strings.ReplaceAll(string(a.take(a.size)), "\x00", "") }

// close checks that the array ends here, which also checks a zip's checksum.
func (a *array) close() error {
	if _, err := a.src.ReadByte(); err == nil {
		a.fail(fmt.Errorf("%s is longer than it declares", a.name))
	} else if err != io.EOF {
		a.fail(err)
	}
	return a.err
}

// npyHeader is that of version 1.0 of the format: a magic string, a length, and a
// dictionary padded so that the data starts at a multiple of 64 bytes.
func npyHeader(dtype, shape string) string {
	const magic, align = npyMagic + "\x01\x00", 64
	dict := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", dtype, shape)
	dict += strings.Repeat(" ", -(len(magic)+2+len(dict)+1)&(align-1)) + "\n"
	return string(binary.LittleEndian.AppendUint16([]byte(magic), uint16(len(dict)))) + dict
}
