package distinct

import (
	"testing"

	"streamkit/internal/batch"
	"streamkit/internal/streamtest"
	"streamkit/internal/synopsis"
)

func TestOverlapBoundsHold(t *testing.T) {
	const runs = 100
	for _, parts := range [][3]int{{5000, 3000, 3000}, {30000, 0, 0}, {0, 20000, 20000}, {30000, 20, 300}, {15000, 15000, 15000}, {100, 50, 40000}} {
		for _, empty := range [][2]Counter{{NewHLL(0.03), NewHLL(0.02)}, {NewFM(0.03), NewFM(0.03)}} {
			var held [3]int
			for seed := range runs {
				r, hashes := streamtest.Random(seed), make([]uint64, parts[0]+parts[1]+parts[2])
				for i := range hashes {
					hashes[i] = r.Uint64()
				}
				before, after := empty[0].Empty().(Counter), empty[1].Empty().(Counter)
				before.Add(&batch.Batch{Hashes: hashes[:parts[1]+parts[0]]})
				after.Add(&batch.Batch{Hashes: hashes[parts[1]:]})
				o, err := Compare(before, after)
				for i, e := range []synopsis.Estimate{o.Both, o.OnlyOld, o.OnlyNew} {
					if err != nil || e.High-e.Low > 0.2*float64(len(hashes)) || e.Exact() != (parts[0] == 5000) {
						t.Fatalf("%v: got %+v, %v", parts, o, err)
					}
					held[i] += batch.OneIf(e.Low <= float64(parts[i]) && float64(parts[i]) <= e.High)
				}
			}
			if min(held[0], held[1], held[2]) < runs*0.95 {
				t.Errorf("%T, %v: the bounds held %v times", empty[0], parts, held)
			}
		}
	}
}
