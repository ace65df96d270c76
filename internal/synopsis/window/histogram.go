package window

// A histogram holds buckets of any size, ordered by their newest row. It keeps DGIM's invariant
// without its powers of two: a bucket is joined only while R-1 of it fit into all that is newer.
type histogram struct {
	buckets   []bucket
	compacted int // how many buckets the last compaction left
	// overlapping says that the buckets are of several streams. An edge then cuts many, and joining
	// them adds to the error of those streams, so only much smaller ones are joined.
	overlapping bool
}

// compactIfLarge joins buckets, and drops those up to edge, each time their number has doubled. That
// is a constant cost for each bucket.
func (h *histogram) compactIfLarge(perSize int, edge int64) {
	if h.overlapping {
		perSize *= 16
	}
	if len(h.buckets) < 2*h.compacted+4*perSize {
		return
	}
	newer, at := 0.0, len(h.buckets)-1
	for i := at - 1; i >= 0 && h.buckets[i].last > edge; i-- {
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
