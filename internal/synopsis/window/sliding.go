package window

import (
	"cmp"
	"slices"
	"sort"

	"streamkit/internal/batch"
	"streamkit/internal/synopsis"
)

const (
	// ExactRows is how many of the newest rows are kept as they are, within maxKeyBytes.
	ExactRows   = 1 << 16
	maxKeyBytes = 32 << 20

	slicesPerWindow = 100
)

// A Shrinker is a synopsis that can give up the memory that only Add needs. Afterwards it may be
// merged into another, and encoded.
type Shrinker interface{ Shrink() }

// Sliding gives any synopsis a window. It keeps the newest rows themselves, and the older ones in a
// synopsis for each hundredth of the window. So a small window is exact, and a large one is known to
// within the slice that its edge cuts.
type Sliding struct {
	prototype synopsis.Synopsis
	length    int64
	now       int64

	recent *batch.Batch // from head on; nil until there is a row
	head   int
	slices []slice // in the order of their clocks
}

// A slice summarizes rows whose clocks lie between two multiples of the slice width.
type slice struct {
	first, last int64
	rows        uint64
	synopsis    synopsis.Synopsis
	shrunk      bool
}

// NewSliding returns a window over synopses like prototype, which it never changes.
func NewSliding(prototype synopsis.Synopsis, length int64) *Sliding {
	return &Sliding{prototype: prototype, length: length, now: Never}
}

// Needs implements synopsis.Synopsis.
func (s *Sliding) Needs() batch.Columns { return s.prototype.Needs() | batch.Clocks }

// Empty implements synopsis.Synopsis.
func (s *Sliding) Empty() synopsis.Synopsis { return NewSliding(s.prototype, s.length) }

// Parameters implements synopsis.Synopsis.
func (s *Sliding) Parameters() []synopsis.Parameter { return s.prototype.Parameters() }

// Add implements synopsis.Synopsis.
func (s *Sliding) Add(b *batch.Batch) {
	if b.Len == 0 {
		return
	}
	if s.recent == nil {
		s.recent = new(batch.Batch)
	}
	s.recent.Keep(b, s.Needs())
	s.Advance(b.Clocks[b.Len-1])
}

// Advance implements Synopsis.
func (s *Sliding) Advance(now int64) {
	s.now = max(s.now, now)
	edge := s.now - s.length
	if len(s.slices) > 0 && s.slices[0].last <= edge {
		s.slices = slices.DeleteFunc(s.slices, func(old slice) bool { return old.last <= edge })
	}
	if r := s.recent; r != nil {
		s.head += sort.Search(r.Len-s.head, func(i int) bool { return r.Clocks[s.head+i] > edge })
		keep := max(s.head, r.Len-ExactRows)
		if len(r.Data) > maxKeyBytes {
			keep = max(keep, sort.Search(r.Len, func(i int) bool { return len(r.Data)-int(r.Keys[i].Start) <= maxKeyBytes }))
		}
		s.summarizeUpTo(keep)
		if 2*s.head > r.Len || len(r.Data) > 2*maxKeyBytes {
			r.DropFirst(s.head)
			s.head = 0
		}
	}
}

// number is that of the slice which a clock belongs to. Slices are the same for every stream, so
// that they merge.
func (s *Sliding) number(clock int64) int64 {
	width := max(1, s.length/slicesPerWindow)
	return clock/width + int64(batch.OneIf(clock%width > 0))
}

// summarizeUpTo moves the recent rows before end into slices.
func (s *Sliding) summarizeUpTo(end int) {
	for s.head < end {
		clocks := s.recent.Clocks[s.head:end]
		n := sort.Search(len(clocks), func(i int) bool { return s.number(clocks[i]) > s.number(clocks[0]) })
		rows := s.recent.Slice(s.head, s.head+n)
		s.open(clocks[0], clocks[n-1], uint64(n)).Add(&rows)
		s.head += n
	}
}

// open returns the synopsis of the slice that is to take some rows.
func (s *Sliding) open(first, last int64, rows uint64) synopsis.Synopsis {
	at, found := slices.BinarySearchFunc(s.slices, s.number(first), func(known slice, number int64) int {
		return cmp.Compare(s.number(known.first), number)
	})
	if !found {
		if at > 0 {
			s.slices[at-1].shrink()
		}
		s.slices = slices.Insert(s.slices, at, slice{first: first, last: last, synopsis: s.prototype.Empty()})
	}
	open := &s.slices[at]
	if open.shrunk {
		open.synopsis, open.shrunk = s.union(open.synopsis), false
	}
	open.first, open.last, open.rows = min(open.first, first), max(open.last, last), open.rows+rows
	return open.synopsis
}

func (s *slice) shrink() {
	if shrinker, ok := s.synopsis.(Shrinker); ok && !s.shrunk {
		shrinker.Shrink()
		s.shrunk = true
	}
}

func (s *Sliding) union(parts ...synopsis.Synopsis) synopsis.Synopsis {
	all := s.prototype.Empty()
	for _, part := range parts {
		_ = all.Merge(part) // Merge and Decode have checked that every slice fits the prototype
	}
	return all
}

// A View is what is known of a window.
type View struct {
	// Outer summarizes all the rows of the window, and those before it in the slice that its edge
	// cuts. Inner leaves that slice out, and is nil if the edge cuts none.
	Outer, Inner    synopsis.Synopsis
	Rows, InnerRows uint64
	// Covered is the length that Outer covers. It is 0 if the window's rows are all kept as they are.
	Covered int64
}

// View summarizes the window.
func (s *Sliding) View() View {
	v, whole := View{Outer: s.prototype.Empty()}, s.slices
	var cut *slice
	if len(whole) > 0 {
		if v.Covered = max(s.length, s.now-whole[0].first+1); v.Covered > s.length {
			cut, whole = &whole[0], whole[1:]
		}
	}
	for _, part := range whole {
		_ = v.Outer.Merge(part.synopsis)
		v.Rows += part.rows
	}
	if s.recent != nil {
		rows := s.recent.Slice(s.head, s.recent.Len)
		v.Outer.Add(&rows)
		v.Rows += uint64(rows.Len)
	}
	if v.InnerRows = v.Rows; cut != nil {
		v.Inner, v.Outer, v.Rows = v.Outer, s.union(v.Outer, cut.synopsis), v.Rows+cut.rows
	}
	return v
}

// Merge implements synopsis.Synopsis, for streams on one clock.
func (s *Sliding) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(s, other)
	if err != nil {
		return err
	}
	if s.length != o.length {
		return &synopsis.MismatchError{What: "window", Ours: s.length, Theirs: o.length}
	}
	if s.prototype != o.prototype {
		prototype := s.prototype.Empty() // others may share the old one
		if err := prototype.Merge(o.prototype); err != nil {
			return err
		}
		s.prototype = prototype
	}
	for _, part := range o.slices {
		_ = s.open(part.first, part.last, part.rows).Merge(part.synopsis)
	}
	for i := range max(0, len(s.slices)-1) {
		s.slices[i].shrink()
	}

	var both, sorted batch.Batch
	for _, side := range []*Sliding{s, o} {
		if side.recent != nil {
			rows := side.recent.Slice(side.head, side.recent.Len)
			both.Keep(&rows, batch.Keepable)
		}
	}
	order := make([]uint32, both.Len)
	for i := range order {
		order[i] = uint32(i)
	}
	slices.SortStableFunc(order, func(a, b uint32) int { return cmp.Compare(both.Clocks[a], both.Clocks[b]) })
	sorted.Gather(&both, order)
	s.recent, s.head, s.now = nil, 0, max(s.now, o.now)
	s.Add(&sorted)
	s.Advance(s.now)
	return nil
}
