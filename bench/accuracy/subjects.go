package main

import (
	"math"
	"slices"

	"streamkit/internal/batch"
	"streamkit/internal/synopsis"
	"streamkit/internal/synopsis/bloom"
	"streamkit/internal/synopsis/countmin"
	"streamkit/internal/synopsis/distinct"
	"streamkit/internal/synopsis/frequent"
	"streamkit/internal/synopsis/keyset"
	"streamkit/internal/synopsis/moments"
	"streamkit/internal/synopsis/sample"
	"streamkit/internal/synopsis/stats"
	"streamkit/internal/synopsis/window"
)

// A figure is one promise that a synopsis makes.
type figure struct {
	name       string
	promise    string  // a format for the limit
	limit      float64 // on the error
	isTypical  bool    // the limit is on the root mean square, and not on the worst
	isAbsolute bool    // the error is no share
	confidence float64 // that its bounds hold
}

// A subject is a synopsis with its default parameters, and a way to judge each of its figures.
type subject struct {
	figures []figure
	empty   func(s *stream, shards int) synopsis.Synopsis
	amount  func(hash uint64) uint64
	judge   func(*stream, synopsis.Synopsis, []tally)
}

func like(prototype synopsis.Synopsis) func(*stream, int) synopsis.Synopsis {
	return func(*stream, int) synopsis.Synopsis { return prototype.Empty() }
}

func subjects(records int) []subject {
	return []subject{
		counter("hll", distinct.NewHLL(0.005), 0.005), counter("fm", distinct.NewFM(0.005), 0.005), counter("exact", new(keyset.Set), 0),
		topk("misra-gries", frequent.NewMisraGries(1e-4)), topk("space-saving", frequent.NewSpaceSaving(1e-4)),
		topk("lossy", frequent.NewLossy(1e-4)), topk("count-min", frequent.NewCountMin(1e-4, 0)),
		majority(), frequencies(),
		filter(bloom.Blocked), filter(bloom.Classic), filter(bloom.Counting), filter(bloom.Scalable),
		recent("`dgim`", records/2, false), recent("`dgim --sum`", records/2, true),
		quantiles(), spread(), reservoir(),
	}
}

func (t *tally) relative(e synopsis.Estimate, truth float64) {
	if t.bound(e.Low, truth, e.High); e.Value == truth {
		t.error(0)
	} else {
		t.error(e.Value/truth - 1)
	}
}

func counter(algorithm string, empty distinct.Counter, limit float64) subject {
	return subject{
		figures: []figure{{name: "`distinct` " + algorithm, promise: "%s typical", limit: limit, isTypical: true, confidence: 0.95}},
		empty:   like(empty),
		judge: func(s *stream, got synopsis.Synopsis, t []tally) {
			t[0].relative(got.(distinct.Counter).Estimate(), float64(len(s.counts)))
		},
	}
}

func judgeEveryKey(s *stream, got synopsis.Synopsis, t []tally) {
	for i, count := range s.ofKeys {
		item := got.(frequent.Summary).Lookup(s.keys.Key(i))
		t[0].error((item.Count - count) / s.records)
		t[0].bound(item.Low, count, item.High)
	}
}

func topk(algorithm string, empty frequent.Summary) subject {
	return subject{
		figures: []figure{{name: "`topk` " + algorithm, promise: "%s of the total at worst", limit: 1e-4, confidence: 1}},
		empty:   like(empty), judge: judgeEveryKey,
	}
}

func majority() subject {
	return subject{
		figures: []figure{{name: "`majority` boyer-moore", promise: "%s of the total, in one pass", limit: 0.5, confidence: 1}},
		empty:   like(new(frequent.BoyerMoore)), judge: judgeEveryKey,
	}
}

func frequencies() subject {
	return subject{
		figures: []figure{{name: "`freq`", promise: "%s of the total for 99%% of keys", limit: 1e-4, confidence: 0.99}},
		empty:   like(countmin.New(countmin.SizeFor(1e-4, 0.99))),
		judge: func(s *stream, got synopsis.Synopsis, t []tally) {
			sketch := got.(*countmin.Sketch)
			slack, excesses := float64(sketch.Slack()), make([]float64, len(s.ofKeys))
			for i, count := range s.ofKeys {
				estimate := float64(sketch.Count(s.keys.Hashes[i]))
				t[0].bound(estimate-slack, count, estimate)
				excesses[i] = (estimate - count) / s.records
			}
			slices.Sort(excesses)
			if t[0].error(excesses[len(excesses)*99/100]); excesses[0] < 0 {
				t[0].error(1) // an underestimate is never allowed
			}
		},
	}
}

// filter's bounds are that each key tests present. A scalable filter starts a thousand times too
// small; since merging adds its stages' rates, each shard is given its share of the rate.
func filter(algorithm bloom.Algorithm) subject {
	return subject{
		figures: []figure{{name: "`bloom` " + string(algorithm) + ", `-p 1%`", promise: "%s false positives at worst", limit: bloom.Tolerance * bloom.DefaultRate, confidence: 1}},
		empty: func(s *stream, shards int) synopsis.Synopsis {
			request := bloom.Request{Algorithm: algorithm, Capacity: uint64(s.keys.Len)}
			if algorithm == bloom.Scalable {
				request.Capacity, request.Rate = request.Capacity/1000+1, bloom.DefaultRate/float64(shards)
			}
			plan, err := request.Plan()
			if err != nil {
				panic(err)
			}
			f, err := bloom.New(plan)
			if err != nil {
				panic(err)
			}
			return f
		},
		judge: func(s *stream, got synopsis.Synopsis, t []tally) {
			present := func(b *batch.Batch) (n int) {
				chosen := make([]bool, b.Len)
				got.(bloom.Filter).Choose(b, chosen)
				for _, is := range chosen {
					n += batch.OneIf(is)
				}
				return n
			}
			t[0].add(tally{bounds: s.keys.Len, held: present(s.keys)})
			t[0].error(float64(present(s.absent)) / float64(s.absent.Len))
		},
	}
}

func recent(name string, length int, sums bool) subject {
	amount := func(hash uint64) uint64 { return hash & 1 }
	if sums {
		amount = func(hash uint64) uint64 { return hash >> (44 + hash%20) }
	}
	return subject{
		figures: []figure{{name: name, promise: "%s at worst", limit: 0.01, confidence: 1}},
		empty:   like(window.NewDGIM(int64(length), window.BucketsFor(0.01), sums)), amount: amount,
		judge: func(s *stream, got synopsis.Synopsis, t []tally) {
			sum := 0.0
			for last := 1; last <= length; last++ {
				if sum += float64(amount(s.rows.Hashes[s.rows.Len-last])); last%(length/100) == 0 {
					t[0].relative(got.(*window.DGIM).Count(int64(last)), sum)
				}
			}
		},
	}
}

func quantiles() subject {
	return subject{
		figures: []figure{{name: "`stats` quantiles", promise: "%s at worst", limit: 0.005, confidence: 1}},
		empty:   like(stats.New(stats.DefaultExact)),
		judge: func(s *stream, got synopsis.Synopsis, t []tally) {
			for percent := 1; percent < 100; percent++ {
				t[0].relative(got.(*stats.Summary).Quantile(float64(percent)), s.sorted[(percent*len(s.sorted)+99)/100-1])
			}
		},
	}
}

func spread() subject {
	return subject{
		figures: []figure{
			{name: "`moments` distinct", promise: "%s typical", limit: 0.005, isTypical: true, confidence: 0.95},
			{name: "`moments` f2", promise: "%s typical", limit: 0.0056, isTypical: true, confidence: 0.95},
			{name: "`moments` entropy", promise: "%s bits typical", limit: 0.05, isTypical: true, isAbsolute: true, confidence: 0.95},
			{name: "`moments` repeated", promise: "%s typical", limit: 0.004, isTypical: true, isAbsolute: true, confidence: 0.95},
		},
		empty: like(new(moments.Summary)),
		judge: func(s *stream, got synopsis.Synopsis, t []tally) {
			var f2, entropy, repeats float64
			for _, count := range s.ofKeys {
				f2, entropy, repeats = f2+count*count, entropy+count/s.records*math.Log2(s.records/count), repeats+min(1, count-1)
			}
			f, keys := got.(*moments.Summary).Figures(), float64(len(s.ofKeys))
			t[0].relative(f.Distinct, keys)
			t[1].relative(f.F2, f2)
			t[2].error(f.Entropy.Value - entropy)
			t[2].bound(f.Entropy.Low-1e-9, entropy, f.Entropy.High+1e-9)
			t[3].error(f.Repeated.Value - repeats/keys)
			t[3].bound(f.Repeated.Low, repeats/keys, f.Repeated.High)
		},
	}
}

// reservoir looks at the share of the sample in each tenth of the stream. In a uniform sample of 1,000
// it has a standard deviation of 0.0095.
func reservoir() subject {
	return subject{
		figures: []figure{{name: "`reservoir -n 1000`, share in a tenth", promise: "%s typical", limit: 0.01, isTypical: true, isAbsolute: true}},
		empty: func(s *stream, _ int) synopsis.Synopsis {
			return sample.NewReservoir(sample.Uniform, 1000, uint64(s.seed))
		},
		judge: func(s *stream, got synopsis.Synopsis, t []tally) {
			var tenths [10]float64
			for _, kept := range got.(*sample.Reservoir).Sample() {
				tenths[10*int(kept.Position)/s.rows.Len] += 0.001
			}
			for _, share := range tenths {
				t[0].error(share - 0.1)
			}
		},
	}
}
