package pointlist

import (
	"math"
	"math/bits"
	"strconv"
)

const (
	// Integers up to 2^53 and powers of ten up to 10^22 are exact in a float64, so their product
	// or quotient is rounded once, as a correct parser's result is.
	exactInteger, exactPower = 1 << 53, 22
	// A uint64 holds any 19 digits, and the powers of five up to the 27th.
	wordDigits, wordFives = 19, 27
)

// scanNumber returns the decimal number that text starts with, and its length, which is 0 if
// there is none. It takes no groups of thousands, and no words such as NaN.
func scanNumber(text []byte, mark byte) (x float64, length int) {
	i := 0
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		i++
	}
	var mantissa uint64
	start := i
	for ; i < len(text) && text[i]-'0' <= 9; i++ {
		mantissa = 10*mantissa + uint64(text[i]-'0')
	}
	digits, power, point := i-start, 0, -1
	if i < len(text) && text[i] == mark {
		point = i
		for i++; i < len(text) && text[i]-'0' <= 9; i++ {
			mantissa = 10*mantissa + uint64(text[i]-'0')
		}
		power = point + 1 - i
		digits -= power
	}
	if digits == 0 {
		return 0, 0
	}
	if i < len(text) && text[i]|0x20 == 'e' {
		exponent, n := scanExponent(text[i:])
		power, i = power+exponent, i+n
	}
	for at := start; digits > wordDigits && (text[at] == '0' || at == point); at++ {
		if at != point {
			digits--
		}
	}
	switch short := mantissa <= exactInteger; {
	case digits > wordDigits:
		return parseRounded(text[:i], point), i
	case short && -exactPower <= power && power < 0:
		x = float64(mantissa) / math.Pow10(-power)
	case short && 0 <= power && power <= exactPower:
		x = float64(mantissa) * math.Pow10(power)
	case -wordFives <= power && power <= 0:
		x = divide(mantissa, -power)
	default:
		return parseRounded(text[:i], point), i
	}
	if text[0] == '-' {
		x = -x
	}
	return x, i
}

var fives = func() (powers [wordFives + 1]uint64) {
	powers[0] = 1
	for k := range wordFives {
		powers[k+1] = 5 * powers[k]
	}
	return powers
}()

// divide returns m/10^k, correctly rounded. It serves the 17 and 19 digits that pandas and
// NumPy write, for which strconv would scan the text again.
func divide(m uint64, k int) float64 {
	up, down := bits.LeadingZeros64(m), bits.LeadingZeros64(fives[k])
	m <<= up
	// The quotient has 62 or 63 bits, so its last can stand for any remainder in the rounding.
	quotient, remainder := bits.Div64(m>>2, m<<62, fives[k]<<down)
	return math.Ldexp(float64(int64(quotient|min(remainder, 1))), down-up-62-k)
}

// scanExponent reads an e and the integer after it. The length is 0 if none follows.
func scanExponent(text []byte) (exponent, length int) {
	const huge = 1 << 20 // beyond any float, and far from overflow
	i, sign := 1, 1
	if i < len(text) && (text[i] == '-' || text[i] == '+') {
		if text[i] == '-' {
			sign = -1
		}
		i++
	}
	start := i
	for ; i < len(text) && text[i]-'0' <= 9; i++ {
		exponent = min(10*exponent+int(text[i]-'0'), huge)
	}
	if i == start {
		return 0, 0
	}
	return sign * exponent, i
}

// parseRounded parses a valid number whose decimal mark is at the given index, or -1.
func parseRounded(text []byte, point int) float64 {
	if point >= 0 && text[point] != '.' {
		text = append(make([]byte, 0, 32), text...)
		text[point] = '.'
	}
	x, _ := strconv.ParseFloat(string(text), 64) // Beyond its range x is infinite.
	return x
}
