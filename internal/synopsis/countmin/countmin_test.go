package countmin

import (
	"bytes"
	"math"
	"testing"

	"streamkit/internal/batch"
	"streamkit/internal/streamtest"
)

func TestMergeEqualsOnePass(t *testing.T) {
	keys, empty := streamtest.Keys(streamtest.Zipf, 20000, 1), New(SizeFor(0.01, 0.99))
	merged := streamtest.Reload(streamtest.FeedShards(empty, keys, 5), Decode)
	if !bytes.Equal(streamtest.Encode(merged), streamtest.Encode(streamtest.Feed(empty, keys))) || merged.total != 20000 {
		t.Error("the merge differs from one pass")
	}
	if merged.Merge(New(Size{272, 4})) == nil || merged.grid.Size != (Size{272, 5}) {
		t.Errorf("a sketch %v merged with a shallower one", merged.grid.Size)
	}
}

func TestCountersDoNotWrap(t *testing.T) {
	s := New(Size{10, 2})
	s.Add(&batch.Batch{Len: 2, Hashes: []uint64{7, 7}, Amounts: []uint64{1 << 63, 1<<63 - 2}})
	if s.Count(7) != math.MaxUint64-1 || s.Saturated() {
		t.Errorf("got %d", s.Count(7))
	}
	if err := s.Merge(streamtest.Reload(s, Decode)); err != nil || s.Count(7) != math.MaxUint64 || !s.Saturated() {
		t.Errorf("got %d, %v", s.Count(7), err)
	}
}
