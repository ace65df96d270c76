package keyset

import (
	"bytes"
	"testing"

	"streamkit/internal/batch"
	"streamkit/internal/streamtest"
	"streamkit/internal/synopsis"
)

// Enough keys that each part splits its segment.
func TestShardedAgreesWithAMap(t *testing.T) {
	r, s, seen := streamtest.Random(1), new(Sharded), make(map[batch.WideHash]bool)
	for len(seen) < 500000 {
		b := &batch.Batch{Len: r.IntN(1 << r.IntN(15))}
		for range b.Len {
			key := r.Uint64N(1e6)
			b.WideHashes = append(b.WideHashes, batch.WideHash{Lo: key / 8, Hi: key % 8}) // zero, and equal halves, too
		}
		chosen := make([]bool, b.Len)
		for part := range s.Parts() {
			s.ChoosePart(part, b, chosen)
		}
		for i, h := range b.WideHashes {
			if chosen[i] == seen[h] {
				t.Fatalf("after %d keys, %v is new: %v", len(seen), h, chosen[i])
			}
			seen[h] = true
		}
	}
	if s.Len() != uint64(len(seen)) || len(s.parts[0].segments) < 2 {
		t.Errorf("%d keys of %d, in %d segments", s.Len(), len(seen), len(s.parts[0].segments))
	}
}

func TestMergeEqualsOnePass(t *testing.T) {
	keys := streamtest.Keys(streamtest.Uniform, 300000, 1)
	merged := streamtest.Reload(streamtest.FeedShards(new(Set), keys, 3), synopsis.Decoders{"exact": Decode}.Decode)
	if int(merged.Len()) != len(streamtest.Counts(keys)) || !bytes.Equal(streamtest.Encode(merged), streamtest.Encode(streamtest.Feed(new(Sharded), keys))) {
		t.Errorf("the merge has %d keys, and differs from one pass", merged.Len())
	}
}
