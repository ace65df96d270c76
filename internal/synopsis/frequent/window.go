package frequent

// between is a Summary of a stream that has all the rows of inner, and only rows of the embedded one.
type between struct {
	Summary
	inner Summary
}

// Between returns a summary whose bounds hold for any stream between inner and outer. Its counts and
// its total are those of outer. It is only for reading.
func Between(inner, outer Summary) Summary { return between{outer, inner} }

func (b between) widen(item Item) Item {
	item.Low = min(item.Low, b.inner.Lookup(item.Key).Low)
	return item
}

func (b between) Lookup(key []byte) Item { return b.widen(b.Summary.Lookup(key)) }

func (b between) Items() []Item {
	items := b.Summary.Items()
	for i, item := range items {
		items[i] = b.widen(item)
	}
	return items
}

// LeastTotal is the least that the true total can be.
func LeastTotal(s Summary) float64 {
	if b, ok := s.(between); ok {
		return b.inner.Total()
	}
	return s.Total()
}
