package bloom

// A filter's size is saved, and only filters of one size merge, so sizing must give the same result
// on every processor. It therefore uses nothing but the four operations, with conversions to
// float64 to forbid fused multiply-adds.

// power is x^n.
func power(x float64, n int) float64 {
	result := 1.0
	for ; n > 0; n >>= 1 {
		if n&1 == 1 {
			result *= x
		}
		x *= x
	}
	return result
}

// filled is 1 - e^-x: the share of bits set after x throws a bit.
func filled(x float64) float64 {
	if x > 40 {
		return 1
	}
	if x > 0.5 {
		half := filled(x / 2)
		return half * (2 - half)
	}
	sum := 0.0
	for n := 18.0; n > 0; n-- {
		sum = float64(x / n * (1 - sum))
	}
	return sum
}

// blockMoments returns the mean and the mean square, over blocks, of the chance that probes random
// bits of a block are all set. A block's load is Poisson with the given mean, and the crowded blocks
// are why the classic formula is too hopeful (Putze, Sanders and Singler, 2007).
func blockMoments(load float64, probes int) (mean, meanSquare float64) {
	if load*float64(probes) > 40*blockBits {
		return 1, 1
	}
	var total float64
	add := func(keys int, weight float64) {
		total += weight
		mean += float64(weight * allSet(keys*probes, probes))
		meanSquare += float64(weight * allSet(keys*probes, 2*probes))
	}
	mode := int(load)
	for keys, weight := mode, 1.0; weight > 1e-30; keys++ {
		add(keys, weight)
		weight = float64(weight*load) / float64(keys+1)
	}
	for keys, weight := mode, 1.0; keys > 0 && weight > 1e-9; keys-- {
		weight = float64(weight*float64(keys)) / load
		add(keys-1, weight)
	}
	return mean / total, meanSquare / total
}

// allSet is the mean of fill^probes in a block after the given throws. The fill itself varies, which
// adds some percent to the power of its mean.
func allSet(throws, probes int) float64 {
	if throws == 0 {
		return 0
	}
	empty, twoEmpty := power(1-1.0/blockBits, throws), power(1-2.0/blockBits, throws)
	fill := 1 - empty
	variance := max(0, (empty-twoEmpty)/blockBits+twoEmpty-float64(empty*empty))
	pairs := float64(probes*(probes-1)) / 2
	return min(1, power(fill, probes)*(1+float64(pairs*variance)/float64(fill*fill)))
}

// least returns the smallest n from 1 to limit for which enough holds, or limit+1.
func least(limit uint64, enough func(uint64) bool) uint64 {
	low, high := uint64(1), limit+1
	for low < high {
		if middle := low + (high-low)/2; enough(middle) {
			high = middle
		} else {
			low = middle + 1
		}
	}
	return low
}
