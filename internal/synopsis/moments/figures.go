package moments

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"streamkit/internal/synopsis"
	"streamkit/internal/synopsis/frequent"
)

const (
	z          = 2.2 // standard errors, for bounds that hold 97% of the time in theory
	confidence = 0.95
)

// Figures describe a stream.
type Figures struct {
	Distinct synopsis.Estimate
	F2       synopsis.Estimate // the sum of the squared counts
	Entropy  synopsis.Estimate // in bits
	Repeated synopsis.Estimate // the share of keys that occur more than once
}

// All lists the figures in the order of their fields.
func (f Figures) All() []synopsis.Estimate {
	return []synopsis.Estimate{f.Distinct, f.F2, f.Entropy, f.Repeated}
}

// Between returns the figures of outer, with bounds that hold for any stream that has all the rows of
// inner and only rows of outer.
func Between(inner, outer *Summary) Figures {
	in, f := inner.Figures(), outer.Figures()
	extra := float64(outer.records - inner.records)
	f.Distinct, f.F2 = f.Distinct.Spanning(in.Distinct), f.F2.Spanning(in.F2)

	// The other two need not lie between their ends. The entropy of a mixture is at least the mixture of
	// the entropies, and at most that plus the entropy of the choice.
	share := extra / float64(outer.records)
	choice := min(share, 0.5)
	choice = -choice*math.Log2(choice) - (1-choice)*math.Log2(1-choice)
	f.Entropy = f.Entropy.Spanning(bounded(0, in.Entropy.Low*(1-share),
		in.Entropy.High+float64(share*max(0, math.Log2(extra)-in.Entropy.High))+choice, 0, 64, 1e4))
	// Keys and repeated keys both only grow.
	f.Repeated = f.Repeated.Spanning(bounded(0, in.Repeated.Low*in.Distinct.Low/f.Distinct.High,
		f.Repeated.High*f.Distinct.High/max(1, in.Distinct.Low), 0, 1, 1e6))
	return f
}

// strata splits the keys into the heavy ones, which are all known, and a sample of the light ones.
// The split does not depend on which keys are sampled, so estimates from the sample are unbiased.
type strata struct {
	heavy []frequent.Item
	light []float64 // counts
	rate  float64
	most  float64 // that a light key can have
}

// stratify takes a key for heavy if isKnown says that its bounds are close enough.
func (s *Summary) stratify(isKnown func(frequent.Item) bool) strata {
	hashes, counts := s.sample.list()
	if s.sketches == nil {
		return strata{light: counts, rate: 1}
	}
	st, isHeavy := strata{rate: s.sample.rate(), most: s.heavy.Floor()}, make(map[uint64]bool)
	for _, item := range s.heavy.Items() {
		if item.Low > 1 && isKnown(item) {
			st.heavy, isHeavy[binary.LittleEndian.Uint64(item.Key)] = append(st.heavy, item), true
		} else {
			st.most = max(st.most, item.High)
		}
	}
	for i, hash := range hashes {
		if !isHeavy[hash] {
			st.light = append(st.light, counts[i])
		}
	}
	return st
}

// Figures returns the figures.
func (s *Summary) Figures() Figures {
	n := float64(s.records)
	st := s.stratify(func(item frequent.Item) bool { return item.High <= 2*item.Low })
	if s.sketches != nil {
		f := Figures{Distinct: s.distinct.Estimate(), F2: s.secondMoment(), Repeated: st.repeated()}
		f.Entropy = st.entropy(n, f.Distinct.High)
		return f
	}
	var squares, bits, repeated float64
	slices.Sort(st.light) // so that rounding does not depend on the seed
	for _, count := range st.light {
		squares += float64(count * count)
		bits += float64(count / n * math.Log2(n/count))
		repeated += min(1, count-1)
	}
	keys := float64(len(st.light))
	return Figures{synopsis.Exactly(keys), synopsis.Exactly(squares), synopsis.Exactly(roundTo(bits, 1e12)), synopsis.Exactly(repeated / max(1, keys))}
}

func roundTo(x, parts float64) float64 { return math.Round(x*parts) / parts }

// bounded rounds an estimate to so many parts of 1, and keeps it within what is possible.
func bounded(value, low, high, least, most, parts float64) synopsis.Estimate {
	low, high = max(least, math.Floor(low*parts)/parts), min(most, math.Ceil(high*parts)/parts)
	return synopsis.Estimate{Value: min(max(roundTo(value, parts), low), high), Low: min(low, high), High: high, Confidence: confidence}
}

// secondMoment has a standard error of at most sqrt(2/width), 0.55%. A few heavy keys make it far
// from normal, so its bounds are Chebyshev's.
func (s *Summary) secondMoment() synopsis.Estimate {
	var sum float64
	for _, counter := range s.signed {
		sum += float64(float64(counter) * float64(counter))
	}
	n, spread := float64(s.records), math.Sqrt(2.0/signedWidth/(1-confidence))
	return bounded(sum, sum/(1+spread), sum/(1-spread), n, n*n, 1)
}

// repeated is a proportion in the sample, with Wilson's interval, joined with the heavy keys.
func (st strata) repeated() synopsis.Estimate {
	var repeats float64
	for _, count := range st.light {
		repeats += min(1, count-1)
	}
	n, heavy := float64(len(st.light)), float64(len(st.heavy))*st.rate
	centre := (repeats + z*z/2) / (n + z*z)
	spread := z * math.Sqrt(repeats*(n-repeats)/max(1, n)+z*z/4) / (n + z*z)
	// The number of light keys is itself a count of rare events.
	share := func(ofLight, light float64) float64 { return (heavy + ofLight*light) / max(heavy+light, st.rate) }
	doubt := z * math.Sqrt(n)
	return bounded(share(repeats/max(1, n), n), share(centre-spread, n+doubt), share(centre+spread, max(0, n-doubt)), 0, 1, 1e6)
}

// entropy is log n - Σ c log c / n. The sample gives the light keys' part of the sum, and also their
// number of records, which is known otherwise. Records that it misses are put at a typical count. They
// could instead belong to larger keys, of which the sample drew none, or be what the heavy keys had
// before they were counted; the bounds allow for both.
func (st strata) entropy(n, mostKeys float64) synopsis.Estimate {
	var sum, squares, typical, variance float64
	missing := n
	for _, count := range st.light {
		sum, missing = sum+count*math.Log2(count)/st.rate, missing-count/st.rate
		squares, typical = squares+float64(count*count), typical+float64(count*count*math.Log2(count))
	}
	typical /= max(1, squares)
	for _, count := range st.light {
		residual := count * (math.Log2(count) - typical)
		variance += float64(residual * residual)
	}
	// gain is the most that one record adds to the sum, above the typical, in a key of some count.
	gain := func(count float64) float64 { return max(0, math.Log2(math.E*max(1, count))-typical) }
	var uncounted, steepest float64
	for _, item := range st.heavy {
		sum, missing = sum+float64(item.Low*math.Log2(item.Low)), missing-item.Low
		if item.High > item.Low {
			uncounted, steepest = uncounted+float64((item.High-item.Low)*gain(item.High)), max(steepest, gain(item.High))
		}
	}
	deviations := z * math.Sqrt(1-st.rate) / st.rate
	noise := deviations * math.Sqrt(squares)
	unexplained, unseen := max(0, missing-noise), noise+math.Abs(missing)
	sum += float64(missing*typical) + float64(unexplained*gain(st.most/8))
	doubt := float64(deviations*math.Sqrt(variance)) + float64(unseen*gain(st.most)) + min(uncounted, unseen*steepest)
	value := math.Log2(n) - sum/n
	return bounded(value, value-doubt/n, value+doubt/n, 0, math.Ceil(1e4*math.Log2(min(n, mostKeys)))/1e4, 1e4)
}

// A Bin counts the keys that occur From to To times.
type Bin struct {
	From, To uint64
	Keys     synopsis.Estimate
}

// binOf numbers the bins 1, 2, 3-4, 5-8 and so on.
func binOf(count float64) int { return bits.Len64(uint64(min(max(count, 1), 1<<62)) - 1) }

// Histogram returns the keys by how often they occur.
func (s *Summary) Histogram() []Bin {
	st := s.stratify(func(item frequent.Item) bool { return binOf(item.Low) == binOf(item.High) })
	var known, drawn [64]float64
	last := -1
	for _, item := range st.heavy {
		known[binOf(item.Low)]++
		last = max(last, binOf(item.Low))
	}
	for _, count := range st.light {
		drawn[binOf(count)]++
		last = max(last, binOf(count))
	}
	if s.sketches != nil && st.most > s.heavy.Floor() {
		last = max(last, binOf(st.most))
	}
	bins := make([]Bin, last+1)
	for i := range bins {
		bins[i] = Bin{1<<i/2 + 1, 1 << i, synopsis.Exactly(known[i] + drawn[i]/st.rate)}
		if st.rate < 1 && i <= binOf(st.most) {
			// The root of a Poisson count has a standard deviation of one half.
			fewest, most := max(0, math.Sqrt(drawn[i])-z/2), math.Sqrt(drawn[i]+1)+z/2
			bins[i].Keys = bounded(bins[i].Keys.Value, known[i]+fewest*fewest/st.rate, known[i]+most*most/st.rate,
				known[i]+drawn[i], float64(s.records/bins[i].From), 1)
		}
	}
	return bins
}
