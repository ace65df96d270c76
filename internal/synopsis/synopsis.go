// Package synopsis is the vocabulary that all synopses share. Each family has a package below it.
package synopsis

import (
	"fmt"

	"streamkit/internal/batch"
	"streamkit/internal/wire"
)

// A Synopsis summarizes the rows added to it. It is not safe for concurrent use. One that has seen
// few rows is small, since a grouped query keeps a synopsis for each group.
type Synopsis interface {
	// Needs names the columns that Add reads.
	Needs() batch.Columns
	// Add takes in a batch, which may be as small as one row.
	Add(*batch.Batch)
	// Merge takes in all that other has seen, and neither changes other nor shares memory with it.
	// If the two cannot merge, it returns a *MismatchError and changes nothing.
	Merge(other Synopsis) error
	// Empty returns a synopsis with the same parameters that has seen nothing.
	Empty() Synopsis
	// Encode writes the algorithm, its parameters and its state, for the family's Decode.
	Encode(*wire.Encoder)
	// Parameters describes the synopsis. The first is "algo", with the name that --algo takes.
	Parameters() []Parameter
}

// A Positioned synopsis keeps the positions of records.
type Positioned interface {
	// Shift adds to every position, so that the records come after those of another stream.
	Shift(by uint64)
}

// A Parameter is one named fact about a synopsis. Its value is a string, a uint64 or a float64.
type Parameter struct {
	Name  string
	Value any
}

// An Estimate is a value with the range that contains the truth.
type Estimate struct {
	Value, Low, High float64
	Confidence       float64 // 1 when the range always holds
}

// Exactly is the estimate of a value that is known.
func Exactly(value float64) Estimate { return Estimate{value, value, value, 1} }

// Exact reports whether the value is known to be the truth.
func (e Estimate) Exact() bool { return e.Confidence == 1 && e.Low == e.High }

// Spanning returns e with bounds that take in those of other too.
func (e Estimate) Spanning(other Estimate) Estimate {
	return Estimate{e.Value, min(e.Low, other.Low), max(e.High, other.High), min(e.Confidence, other.Confidence)}
}

// A MismatchError says why two synopses cannot merge.
type MismatchError struct {
	What         string
	Ours, Theirs any
}

func (e *MismatchError) Error() string {
	return fmt.Sprintf("they differ in %s: %v and %v", e.What, e.Ours, e.Theirs)
}

// Like returns other as the type of ours, or else the error that names both algorithms.
func Like[S Synopsis](ours S, other Synopsis) (S, error) {
	theirs, ok := other.(S)
	if !ok {
		return theirs, &MismatchError{"algorithm", ours.Parameters()[0].Value, other.Parameters()[0].Value}
	}
	return theirs, nil
}

// A Decoder reads what a Synopsis's Encode wrote.
type Decoder func(*wire.Decoder) (Synopsis, error)

// Decoders holds a family's decoders by the name of the algorithm, with which every encoding starts.
type Decoders map[string]Decoder

// Decode reads the name of the algorithm, and then the rest by that algorithm's decoder.
func (known Decoders) Decode(d *wire.Decoder) (Synopsis, error) {
	algorithm := d.Text()
	if d.Err() != nil {
		return nil, d.Err()
	}
	decode, ok := known[algorithm]
	if !ok {
		return nil, fmt.Errorf("%w: it uses the algorithm %q", wire.ErrNewer, algorithm)
	}
	return decode(d)
}
