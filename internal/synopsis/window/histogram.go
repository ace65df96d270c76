package window

// A histogram holds buckets of any size, ordered by their newest row. It keeps DGIM's invariant
// without its powers of two: a bucket is joined only while R-1 of it fit into all that is newer.
type histogram struct {
	buckets   []bucket
	compacted int // how many buckets the last compaction left
}

func (h *histogram) expire(edge int64) {
	n := 0
	for n < len(h.buckets) && h.buckets[n].last <= edge {
		n++
	}
	if n > 0 {
		h.buckets = h.buckets[:copy(h.buckets, h.buckets[n:])]
	}
}

// compactIfLarge joins buckets each time their number has doubled, at a constant cost a bucket.
func (h *histogram) compactIfLarge(perSize int) {
	if len(h.buckets) < 2*h.compacted+4*perSize {
		return
	}
	newer, at := 0.0, len(h.buckets)-1
	for i := at - 1; i >= 0; i-- {
		open, older := &h.buckets[at], h.buckets[i]
		size := open.size + older.size
		sameClock := min(open.first, older.first) == open.last // no edge can cut it
		if size > open.size && (sameClock || float64(size)*float64(perSize-1) <= newer) {
			open.first, open.size = min(open.first, older.first), size
			continue
		}
		newer += float64(open.size)
		at--
		h.buckets[at] = older
	}
	h.buckets = h.buckets[:copy(h.buckets, h.buckets[at:])]
	h.compacted = len(h.buckets)
}
