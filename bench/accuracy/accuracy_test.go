package main

import "testing"

// TestPromises is make accuracy on few, short streams, with the leeway that so few runs need.
func TestPromises(t *testing.T) {
	results := measure(1, 150000)
	if len(results) == 0 {
		t.Fatal("nothing was measured")
	}
	for _, r := range results {
		if err := r.check(5); err != nil {
			t.Error(err)
		}
	}
}
