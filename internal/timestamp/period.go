package timestamp

import "time"

// Periods divides time into equal stretches of a zone's clock, counted from the start of 1970. Days
// therefore start at midnight, however long they are; whole weeks start on Monday.
type Periods struct {
	Length time.Duration
	Zone   *time.Location
}

func (p Periods) offsetAt(t int64) int64 {
	if p.Zone == time.UTC {
		return 0
	}
	_, seconds := time.Unix(0, t).In(p.Zone).Zone()
	return int64(seconds) * 1e9
}

// Start returns the start of the period that holds t, both in nanoseconds since 1970.
func (p Periods) Start(t int64) int64 {
	const day = int64(24 * time.Hour)
	length, offset := int64(p.Length), p.offsetAt(t)
	into := t + offset
	if length%(7*day) == 0 {
		into += 3 * day // 1970 began on a Thursday
	}
	if into %= length; into < 0 {
		into += length
	}
	// An hour that the clocks repeat is two periods. A longer period takes in the change, and began
	// by the offset that held until then.
	if p.Length > time.Hour {
		return t - into + offset - p.offsetAt(t-into-1)
	}
	return t - into
}
