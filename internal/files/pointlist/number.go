package pointlist

import (
	"math"
	"strconv"
)

// Integers up to 2^53 and powers of ten up to 10^22 are exact in a float64, so their product
// or quotient is rounded once, as a correct parser's result is (Clinger, 1990).
const (
	exactDigits = 15
	exactPower  = 22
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
	if digits > exactDigits || power < -exactPower || power > exactPower {
		return parseRounded(text[:i], point), i
	}
	x = float64(mantissa)
	if power < 0 {
		x /= math.Pow10(-power)
	} else {
		x *= math.Pow10(power)
	}
	if text[0] == '-' {
		x = -x
	}
	return x, i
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
