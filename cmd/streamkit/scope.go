package main

import (
	"errors"
	"math"
	"os"
	"time"

	"github.com/spf13/pflag"

	"streamkit/internal/hint"
	"streamkit/internal/ingest"
	"streamkit/internal/output"
	"streamkit/internal/pipeline"
	"streamkit/internal/terminal"
	"streamkit/internal/timestamp"
	"streamkit/internal/units"
)

// scope holds what the options of the Scope group say.
type scope struct {
	pipeline.Scope
	maxGroups int
	every     units.Extent
	reset     bool
}

func (o *options) defineScope(flags *pflag.FlagSet) {
	s, in := &o.scope, &o.input
	s.Zone, s.maxGroups = time.UTC, 1e6
	define(flags, &in.Group, "by", ingest.ParseFields, "one answer for each value of `FIELD`")
	define(flags, &s.maxGroups, "max-groups", countBetween(1, math.MaxInt), "refuse more than `N` groups and periods (default 1e6)")
	define(flags, &s.Per, "per", units.ParseDuration, "one answer for each `DURATION`, whatever the order of the records")
	define(flags, &s.Window, "window", units.ParseExtent, "only the last `N|DURATION`: records, or time")
	define(flags, &s.every, "every", units.ParseExtent, "also report after each `N|DURATION` while reading")
	defineSwitch(flags, &s.reset, "reset", "start afresh after each such report")
	define(flags, &in.Time, "time", ingest.ParseFields, "take each record's time from `FIELD`, not from its arrival")
	define(flags, &in.TimeParser.Format, "time-format", timestamp.CheckFormat, "read times by a strftime `FORMAT`, such as '%d/%m/%Y %H:%M'")
	define(flags, &s.Zone, "timezone", timestamp.ParseZone, "the `ZONE` of periods, and of times that name none (default UTC)")
}

// settleScope refuses scope options that would have no effect, or contradict each other.
func (o *options) settleScope() error {
	s, in := &o.scope, &o.input
	s.Grouped, s.EventTime = in.Group.IsSet(), in.Time.IsSet()
	in.TimeParser.Zone, in.TimeParser.Now = s.Zone, time.Now()
	usesTime := s.Per > 0 || s.Window.IsTime || s.every.IsTime
	for _, rule := range []struct {
		holds            bool
		names, otherwise string
	}{
		{usesTime, "time", "has no effect without a duration in --window, --per or --every"},
		{s.EventTime, "time-format", "needs --time"},
		{s.EventTime || s.Per > 0 || s.every.IsTime, "timezone", "needs --time, --per or a duration in --every"},
		{s.IsDivided() || o.command.Flags().Lookup("by") == nil, "max-groups", "needs --by or --per"},
		{s.every.IsSet(), "reset", "needs --every"},
	} {
		if err := o.refuse(rule.names, rule.otherwise); err != nil && !rule.holds {
			return err
		}
	}
	if s.every.IsSet() && o.format == output.Prometheus {
		return hint.Add(errors.New("--to prom with --every would repeat each series, and only the last report would be valid"),
			"run streamkit at intervals with --state and --resume, and rename its output into the collector's folder")
	}
	return nil
}

// warnOfArrivalTimes tells a person that all of a file arrives at once.
func (o *options) warnOfArrivalTimes(job *pipeline.Job) {
	if !o.scope.UsesArrival() || !terminal.Is(os.Stderr) {
		return
	}
	if _, regular := job.Reader.Size(); regular {
		o.console.Warn(hint.Add(errors.New("each record counts as of the moment it is read"), "to use the records' own times, give --time FIELD"))
	}
}

// extentValue is an extent in a table: a number of records, or a duration as it is written.
func extentValue(e units.Extent) any {
	if e.IsTime {
		return e.String()
	}
	return uint64(e.Length)
}
