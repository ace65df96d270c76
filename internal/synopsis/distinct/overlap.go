package distinct

import (
	"errors"
	"math"

	"streamkit/internal/synopsis"
)

// An Overlap is how two sets of keys relate.
type Overlap struct{ Both, OnlyOld, OnlyNew synopsis.Estimate }

// A sketch is a counter that is exact only while its keys are few.
type sketch interface {
	Counter
	few() *hashSet // while its estimate is exact
	relativeError() float64
	becomeDense()
}

func (s *HLL) few() *hashSet { return &s.exact }
func (s *FM) few() *hashSet  { return &s.exact }

// Compare finds the overlap from the sizes of the two sets and of their union. Its errors are
// therefore shares of the union, however small a part is.
func Compare(before, after Counter) (Overlap, error) {
	union := before.Empty().(Counter)
	if err := errors.Join(union.Merge(before), union.Merge(after)); err != nil {
		return Overlap{}, err
	}
	a, b, u := before.Estimate(), after.Estimate(), union.Estimate()
	if old, ok := before.(sketch); ok && a.Exact() && b.Exact() {
		var all hashSet
		all.addUpTo(append(old.few().list(), after.(sketch).few().list()...), 2*ExactLimit+1)
		u = synopsis.Exactly(float64(all.len()))
	}
	if u.Exact() {
		return Overlap{synopsis.Exactly(a.Value + b.Value - u.Value), synopsis.Exactly(u.Value - b.Value), synopsis.Exactly(u.Value - a.Value)}, nil
	}

	// In sketches of one shape the errors mostly cancel: those of a set and of a subset have about the
	// variance of the subset's for their covariance.
	alike := func(c Counter) float64 {
		dense := union.Empty().(sketch)
		dense.becomeDense()
		_ = dense.Merge(c) // it merged into the union
		return dense.Estimate().Value
	}
	x, y, all := alike(before), alike(after), alike(union)
	spread := 1.15 * z * union.(sketch).relativeError() // a little more, since that is only about so
	part := func(value, squares, least, most float64) synopsis.Estimate {
		// A part that is too small to have changed a register has the variance of a few that did.
		doubt := spread*math.Sqrt(max(0, squares)) + 2*spread*spread*all
		within := func(v float64) float64 { return min(max(v, least, 0), most) }
		return synopsis.Estimate{Value: within(math.Round(value)), Low: within(math.Floor(value - doubt)), High: within(math.Ceil(value + doubt)), Confidence: confidence}
	}
	both, slack := x+y-all, func(e synopsis.Estimate) float64 { return e.High - e.Value }
	mostOld, mostNew := a.High+slack(a), b.High+slack(b)
	return Overlap{
		Both:    part(both, all*all-x*x-y*y+2*both*both, 0, min(mostOld, mostNew)),
		OnlyOld: part(all-y, all*all-y*y, a.Low-slack(a)-mostNew, mostOld),
		OnlyNew: part(all-x, all*all-x*x, b.Low-slack(b)-mostOld, mostNew),
	}, nil
}
