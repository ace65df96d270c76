package number

import (
	"math"
	"math/big"
)

// Arithmetic on Numbers is good to about 31 digits (Dekker, 1971), and exact for sums of whole
// numbers below 2^100. It uses FMA only explicitly, so it is the same on every processor.

// exactSum is Knuth's: Lo is the rounding error of Hi.
func exactSum(a, b float64) Number {
	sum := a + b
	part := sum - a
	return Number{sum, (a - (sum - part)) + (b - part)}
}

// Accumulate is Plus without the final rounding step, for a long sum. Plus with 0 makes up for it.
func (n Number) Accumulate(other Number) Number {
	sum := exactSum(n.Hi, other.Hi)
	return Number{sum.Hi, n.Lo + (sum.Lo + other.Lo)}
}

// Plus returns n + other.
func (n Number) Plus(other Number) Number { return n.Accumulate(other).rounded() }

// Minus returns n - other.
func (n Number) Minus(other Number) Number { return n.Plus(Number{-other.Hi, -other.Lo}) }

// Product returns a × b exactly.
func Product(a, b float64) Number {
	product := float64(a * b)
	return Number{product, math.FMA(a, b, -product)}
}

// Times returns n × other.
func (n Number) Times(other Number) Number {
	product := Product(n.Hi, other.Hi)
	product.Lo += float64(n.Hi*other.Lo) + float64(n.Lo*other.Hi)
	return product.rounded()
}

// Over returns n / divisor.
func (n Number) Over(divisor float64) Number {
	quotient := n.Hi / divisor
	return Number{quotient, n.Minus(Product(quotient, divisor)).Hi / divisor}.rounded()
}

// rounded makes Hi the nearest float64. After an overflow it leaves Hi infinite, and not NaN.
func (n Number) rounded() Number {
	if math.IsInf(n.Hi, 0) || math.IsNaN(n.Lo) {
		return Number{Hi: n.Hi}
	}
	return exactSum(n.Hi, n.Lo)
}

// Digits writes a whole number in full, if it is beyond what a float64 holds and within what a Number does.
func (n Number) Digits() (digits string, ok bool) {
	if size := math.Abs(n.Hi); !(size >= 1<<53 && size < 1<<100) || n.Lo != math.Trunc(n.Lo) || math.IsInf(n.Lo, 0) {
		return "", false
	}
	return new(big.Float).SetPrec(128).Add(big.NewFloat(n.Hi), big.NewFloat(n.Lo)).Text('f', 0), true
}
