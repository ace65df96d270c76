package pipeline

import (
	"time"

	"streamkit/internal/timestamp"
	"streamkit/internal/units"
)

// A Scope says which records each answer is about. The zero Scope gives one answer about all.
type Scope struct {
	Grouped   bool
	Per       time.Duration  // the length of a period; 0 for none
	Zone      *time.Location // whose clock periods follow
	Window    units.Extent
	EventTime bool // times are the records' own, and not those of their arrival
}

// IsDivided reports whether there is an answer for each group or period.
func (s Scope) IsDivided() bool { return s.Grouped || s.Per > 0 }

// UsesArrival reports whether answers depend on when records were read.
func (s Scope) UsesArrival() bool { return !s.EventTime && (s.Per > 0 || s.Window.IsTime) }

func (s Scope) periods() timestamp.Periods { return timestamp.Periods{Length: s.Per, Zone: s.Zone} }

// usesEventTime and zoneName leave out what only affects reports, and so may differ between runs.
func (s Scope) usesEventTime() bool { return s.EventTime && (s.Per > 0 || s.Window.IsTime) }

func (s Scope) zoneName() string {
	if s.Per == 0 {
		return "UTC"
	}
	return s.Zone.String()
}
