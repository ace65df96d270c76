package distinct

import "math"

// estimateRegisters is the improved raw estimator of Ertl, "New cardinality estimation algorithms
// for HyperLogLog sketches" (2017). It corrects for empty and for full registers in closed form,
// so it needs no switch to linear counting and no table of biases.
//
// The conversions to float64 forbid fused multiply-adds, which would differ by processor.
func estimateRegisters(registers []uint8) float64 {
	var histogram [256]int32
	for _, rank := range registers {
		histogram[rank]++
	}
	m, top := float64(len(registers)), topRank(len(registers))
	sum := float64(m * tau(1-float64(histogram[top])/m))
	for rank := top - 1; rank >= 1; rank-- {
		sum = (sum + float64(histogram[rank])) / 2
	}
	empty := float64(histogram[0]) / m
	sum += float64(m * sigma(empty))
	alpha := 1 / (2 * math.Ln2)
	if m < 4096 { // the limit overshoots by 1.079/m once registers fill, which matters only for small m
		alpha /= 1 + float64(1.079*(1-empty))/m
	}
	return min(float64(alpha*m)*m/sum, 1<<63)
}

// sigma is x + Σ x^(2^k) 2^(k-1), for k from 1.
func sigma(x float64) float64 {
	if x == 1 {
		return math.Inf(1)
	}
	sum := x
	for weight := 1.0; ; weight *= 2 {
		x *= x
		next := sum + float64(x*weight)
		if next == sum {
			return sum
		}
		sum = next
	}
}

// tau is (1 - x - Σ (1 - x^(2^-k))² 2^-k) / 3, for k from 1.
func tau(x float64) float64 {
	if x == 0 || x == 1 {
		return 0
	}
	sum := 1 - x
	for weight := 0.5; ; weight /= 2 {
		x = math.Sqrt(x)
		next := sum - float64(float64((1-x)*(1-x))*weight)
		if next == sum {
			return sum / 3
		}
		sum = next
	}
}
