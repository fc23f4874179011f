package pointlist

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func checkScan(t *testing.T, text string) {
	x, n := scanNumber([]byte(text), '.')
	want, err := strconv.ParseFloat(text[:n], 64)
	if n > 0 && (math.Float64bits(x) != math.Float64bits(want) || err != nil && !math.IsInf(x, 0)) {
		t.Fatalf("%q of %q is read as %v, and by strconv as %v, %v", text[:n], text, x, want, err)
	}
	if y, m := scanNumber([]byte(strings.NewReplacer(".", ",", ",", ".").Replace(text)), ','); m != n || y != x {
		t.Fatalf("%q is %v, and with a decimal comma %v", text, x, y)
	}
}

func TestScanNumberRoundsAsStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 30000 {
		x := random.NormFloat64() * math.Pow10(random.IntN(50)-25)
		// An odd integer of 54 bits, or a half or quarter of one, lies midway between two floats.
		tie, shift := 1<<53|random.Uint64N(1<<53)|1, random.IntN(3)
		for _, text := range []string{
			strconv.FormatFloat(x, "efg"[random.IntN(3)], random.IntN(24)-1, 64),
			fmt.Sprintf("%de-%d", tie*fives[shift]+random.Uint64N(3)-1, shift),
		} {
			if _, n := scanNumber([]byte(text), '.'); n != len(text) {
				t.Fatalf("only %q of %q was read", text[:n], text)
			}
			checkScan(t, text)
		}
	}
}

func FuzzScanNumber(f *testing.F) {
	for _, text := range strings.Fields("-0 +.5 5. . - 1e 1e+ 1E-400 1e999999999999999999999 0e-25 000000000000000000000.000000000000000000000 18446744073709551616 0x10 1_0") {
		f.Add(text)
	}
	f.Fuzz(checkScan)
}
