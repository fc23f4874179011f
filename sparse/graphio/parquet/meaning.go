package parquet

import (
	"encoding/binary"
	"encoding/hex"
	"math"
	"math/big"
	"slices"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/qrcut/qrcut/internal/files/columnar"
	"github.com/qrcut/qrcut/internal/linalg/kernel"
)

// A meaning turns stored values into what their logical type says that they are. Nil
// leaves them as they are.
type meaning func(v *columnar.Vector) error

// maxFixed bounds a value of fixed length. It holds a SHA-512 hash, and any decimal.
const maxFixed = 64

// meaningOf returns the meaning of a leaf, or what it holds if that cannot be read. Older
// writers give only the converted type.
func meaningOf(e *format.SchemaElement) (m meaning, holds string) {
	physical, logical := e.Type.V, e.LogicalType.Value
	converted := func(types ...deprecated.ConvertedType) bool {
		return e.ConvertedType.Valid && slices.Contains(types, e.ConvertedType.V)
	}
	integer, _ := logical.(*format.IntType)
	unsigned := integer != nil && !integer.IsSigned || converted(deprecated.Uint32, deprecated.Uint64)
	timestamp, _ := logical.(*format.TimestampType)
	clock, _ := logical.(*format.TimeType)
	decimal, _ := logical.(*format.DecimalType)
	_, date := logical.(*format.DateType)
	_, uuid := logical.(*format.UUIDType)
	_, half := logical.(*format.Float16Type)
	fixed := physical == format.FixedLenByteArray

	switch {
	case physical < 0 || physical > format.FixedLenByteArray, fixed && (e.TypeLength.V < 1 || e.TypeLength.V > maxFixed):
		return nil, "values of an unsupported type"
	case half && fixed && e.TypeLength.V == 2:
		return halves, ""
	case decimal != nil:
		return decimals(decimal.Scale), ""
	case converted(deprecated.Decimal):
		return decimals(e.Scale.V), ""
	case date, converted(deprecated.Date):
		return spelled(func(dst []byte, days int64) []byte {
			return time.Unix(days*secondsADay, 0).UTC().AppendFormat(dst, time.DateOnly)
		}), ""
	case timestamp != nil && timestamp.Unit.Value != nil:
		return instants(timestamp.Unit.Value.Duration(), time.RFC3339Nano), ""
	case clock != nil && clock.Unit.Value != nil:
		return instants(clock.Unit.Value.Duration(), time.TimeOnly+".999999999"), ""
	case converted(deprecated.TimestampMillis):
		return instants(time.Millisecond, time.RFC3339Nano), ""
	case converted(deprecated.TimestampMicros):
		return instants(time.Microsecond, time.RFC3339Nano), ""
	case physical == format.Int96:
		return julianInstants, ""
	case physical == format.Boolean:
		return spelled(func(dst []byte, bit int64) []byte { return strconv.AppendBool(dst, bit != 0) }), ""
	case unsigned && physical == format.Int32:
		return unsigned32, ""
	case unsigned:
		return unsigned64, ""
	case fixed:
		return hexadecimal(uuid && e.TypeLength.V == 16), ""
	}
	return nil, ""
}

// isNumber reports whether the values of a leaf are integers or floats, and stand for nothing else.
func isNumber(e *format.SchemaElement) bool {
	switch e.LogicalType.Value.(type) {
	case *format.Float16Type:
		return e.Type.V == format.FixedLenByteArray && e.TypeLength.V == 2
	case *format.DecimalType:
		return e.Type.V == format.Int32 || e.Type.V == format.Int64
	case nil, *format.IntType:
		timed := []deprecated.ConvertedType{deprecated.Date, deprecated.TimestampMillis, deprecated.TimestampMicros}
		return slices.Contains([]format.Type{format.Int32, format.Int64, format.Float, format.Double}, e.Type.V) &&
			(!e.ConvertedType.Valid || !slices.Contains(timed, e.ConvertedType.V))
	}
	return false
}

func halves(v *columnar.Vector) error {
	for _, s := range v.Spans {
		v.Floats = append(v.Floats, kernel.Half(binary.LittleEndian.Uint16(v.Text[s.Lo:])).Float64())
	}
	v.Spans, v.Single = v.Spans[:0], true
	return nil
}

func spelled(spell func([]byte, int64) []byte) meaning {
	return func(v *columnar.Vector) error {
		v.Spell = spell
		return nil
	}
}

const secondsADay = 24 * 60 * 60

func instants(unit time.Duration, layout string) meaning {
	inSecond := int64(time.Second / unit)
	return spelled(func(dst []byte, t int64) []byte {
		return time.Unix(t/inSecond, t%inSecond*int64(unit)).UTC().AppendFormat(dst, layout)
	})
}

// julianInstants reads Spark's usual times: the nanoseconds of a day, and its Julian number.
func julianInstants(v *columnar.Vector) error {
	const unixDay = 2440588
	for _, s := range v.Spans {
		nanoseconds, day := binary.LittleEndian.Uint64(v.Text[s.Lo:]), binary.LittleEndian.Uint32(v.Text[s.Lo+8:])
		v.Ints = append(v.Ints, (int64(day)-unixDay)*secondsADay*1e6+int64(nanoseconds/1e3))
	}
	v.Spans = v.Spans[:0]
	return instants(time.Microsecond, time.RFC3339Nano)(v)
}

func unsigned32(v *columnar.Vector) error {
	for i, x := range v.Ints {
		v.Ints[i] = int64(uint32(x))
	}
	return nil
}

func unsigned64(v *columnar.Vector) error {
	if slices.ContainsFunc(v.Ints, func(x int64) bool { return x < 0 }) {
		v.Spell = func(dst []byte, x int64) []byte { return strconv.AppendUint(dst, uint64(x), 10) }
	}
	return nil
}

// respell replaces each piece of text.
func respell(v *columnar.Vector, spell func(dst, stored []byte) []byte) {
	text := make([]byte, 0, 2*len(v.Text)+4*len(v.Spans))
	for i, s := range v.Spans {
		lo := len(text)
		text = spell(text, v.Text[s.Lo:s.Hi])
		v.Spans[i] = columnar.Span{Lo: uint32(lo), Hi: uint32(len(text))}
	}
	v.Text = text
}

func hexadecimal(uuid bool) meaning {
	return func(v *columnar.Vector) error {
		respell(v, func(dst, stored []byte) []byte {
			if uuid {
				for _, n := range []int{4, 2, 2, 2} {
					dst, stored = append(hex.AppendEncode(dst, stored[:n]), '-'), stored[n:]
				}
			}
			return hex.AppendEncode(dst, stored)
		})
		return nil
	}
}

// decimals reads integers that are to be divided by 10 to the scale.
func decimals(scale int32) meaning {
	exponent := "e" + strconv.Itoa(-int(scale))
	return func(v *columnar.Vector) error {
		if err := readBigEndian(v); err != nil || scale == 0 {
			return err
		}
		var digits []byte
		floats, power := v.Floats[:0], math.Pow10(int(scale))
		for i := range v.Len() {
			// A quotient of two exact numbers is rounded once, as the parser's result is.
			if len(v.Ints) > 0 && math.Abs(float64(v.Ints[i])) < 1<<53 && uint32(scale) <= 22 {
				floats = append(floats, float64(v.Ints[i])/power)
				continue
			}
			x, _ := strconv.ParseFloat(string(v.Cell(&digits, i))+exponent, 64) // Beyond its range x is infinite.
			floats = append(floats, x)
		}
		v.Floats, v.Ints, v.Spans = floats, v.Ints[:0], v.Spans[:0]
		return nil
	}
}

// readBigEndian turns bytes in two's complement into Ints if all fit, and else into digits.
func readBigEndian(v *columnar.Vector) error {
	fit := true
	for _, s := range v.Spans {
		stored := v.Text[s.Lo:s.Hi]
		if len(stored) == 0 || len(stored) > maxFixed {
			return damagedf("a decimal has %d bytes", len(stored))
		}
		x := int64(int8(stored[0]))
		for _, b := range stored[1:] {
			fit = fit && x<<8>>8 == x
			x = x<<8 | int64(b)
		}
		v.Ints = append(v.Ints, x)
	}
	if fit {
		v.Spans = v.Spans[:0]
		return nil
	}
	v.Ints = v.Ints[:0]
	var x, wrap big.Int
	respell(v, func(dst, stored []byte) []byte {
		x.SetBytes(stored)
		if int8(stored[0]) < 0 {
			x.Sub(&x, wrap.Lsh(big.NewInt(1), uint(8*len(stored))))
		}
		return x.Append(dst, 10)
	})
	return nil
}
