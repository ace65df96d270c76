package timestamp

import (
	"testing"
	"time"
)

func zone(t *testing.T, name string) *time.Location {
	z, err := ParseZone(name)
	if err != nil {
		t.Fatal(err)
	}
	return z
}

func TestParse(t *testing.T) {
	p := Parser{Zone: zone(t, "Europe/Paris"), Now: time.Date(2026, 1, 20, 0, 0, 0, 0, time.UTC)}
	for _, c := range [][3]string{ // text, result, format
		{"2026-01-15T10:00:00Z", "2026-01-15T10:00:00Z"},
		{"2026-01-15t10:00:00.123456789123-05:30", "2026-01-15T15:30:00.123456789Z"},
		{"2026-01-15\t10:00:00,5", "2026-01-15T09:00:00.5Z"},
		{"2026-07-15 10:00", "2026-07-15T08:00:00Z"},
		{"2026-01-15 10:00:00 +0100 CET", "2026-01-15T09:00:00Z"},
		{"2026-01-15 10:00:00+02", "2026-01-15T08:00:00Z"},
		{"2026/1/5 12:30:00 AM UTC", "2026-01-05T00:30:00Z"},
		{"2026-01-15", "2026-01-14T23:00:00Z"},
		{"15.01.2026 10:00", "2026-01-15T09:00:00Z"},
		{"20260115T100000Z", "2026-01-15T10:00:00Z"},
		{"20260115100000", "2026-01-15T09:00:00Z"},
		{"2016-12-31T23:59:60Z", "2016-12-31T23:59:59Z"},
		{"[17/May/2015:10:05:03\t+0000]", "2015-05-17T10:05:03Z"},
		{"Thu, 15 Jan 2026 10:00:00 GMT", "2026-01-15T10:00:00Z"},
		{"Sun Oct 25 02:30:00 CEST 2026", "2026-10-25T00:30:00Z"},
		{"Sun Oct 25 02:30:00 CET 2026", "2026-10-25T01:30:00Z"},
		{"Jan  5 10:00:00", "2026-01-05T09:00:00Z"},
		{"Dec 31 23:00:00", "2025-12-31T22:00:00Z"},
		{"Feb 29 01:00:00", "2024-02-29T00:00:00Z"},
		{"1768471200", "2026-01-15T10:00:00Z"},
		{"2001011200", "2033-05-29T20:26:40Z"},
		{"1768471200.25", "2026-01-15T10:00:00.25Z"},
		{"1768471200250", "2026-01-15T10:00:00.25Z"},
		{"1768471200250000", "2026-01-15T10:00:00.25Z"},
		{"1768471200000000001", "2026-01-15T10:00:00.000000001Z"},
		{"60", "1970-01-01T00:01:00Z"},
		{"03/04/2026", "ambiguous"},
		{"20260115", "ambiguous"},
		{"2026-01-15 10:00 PST", "zone"},
		{"2026-02-30", "no"},
		{"2026-01-15T25:00:00Z", "no"},
		{"0001-01-01T00:00:00Z", "no"},
		{"99999999999", "no"},
		{"-", "no"},
		{"03/04/2026 1:02 pm", "2026-04-03T11:02:00Z", "%d/%m/%Y %I:%M %p"},
		{"26046 10:00:00.5 +0000", "2026-02-15T10:00:00.5Z", "%y%j %T %z"},
		{"t=1768471200", "2026-01-15T10:00:00Z", "t=%s"},
		{"20260115 10:00:00.250", "2026-01-15T09:00:00.25Z", "%Y%m%d %H:%M:%S.%3N"},
		{"03/04/2026 junk", "no", "%d/%m/%Y"},
	} {
		p.Format = c[2]
		nanoseconds, problem := p.Parse([]byte(c[0]))
		got := [...]string{time.Unix(0, nanoseconds).UTC().Format(time.RFC3339Nano), "no", "ambiguous", "zone"}[problem]
		if got != c[1] {
			t.Errorf("%q: got %s, want %s", c[0], got, c[1])
		}
	}
}

// The zones change their clocks at night, at midnight, and back over midnight.
func TestDaysFollowTheZone(t *testing.T) {
	for _, name := range []string{"UTC", "+05:45", "Europe/Paris", "America/Sao_Paulo", "America/Havana", "Australia/Lord_Howe"} {
		z := zone(t, name)
		var date string
		var start int64
		for at := time.Date(2017, 1, 1, 0, 0, 0, 0, z); at.Year() < 2019; at = at.Add(15 * time.Minute) {
			if at.Format(time.DateOnly) != date {
				date, start = at.Format(time.DateOnly), at.UnixNano()
			}
			if got := (Periods{24 * time.Hour, z}).Start(at.UnixNano()); got != start {
				t.Fatalf("%s: the day of %v starts at %v", name, at, time.Unix(0, got).In(z))
			}
		}
	}
	if got := time.Unix(0, Periods{7 * 24 * time.Hour, time.UTC}.Start(-1)).UTC(); got.Format(time.ANSIC) != "Mon Dec 29 00:00:00 1969" {
		t.Errorf("a week starts at %v", got)
	}
}

func FuzzParse(f *testing.F) {
	f.Add("2026-01-15T10:00:00.5+01:00", "%d/%b/%Y:%T %z")
	f.Fuzz(func(t *testing.T, text, format string) {
		(&Parser{Format: format, Zone: time.UTC}).Parse([]byte(text))
		got, problem := (&Parser{Zone: time.UTC}).Parse([]byte(text))
		want, err := time.Parse(time.RFC3339Nano, text)
		if _, offset := want.Zone(); err == nil && problem == None && offset%60 == 0 && got != want.UnixNano() {
			t.Fatalf("%q: got %d, want %d", text, got, want.UnixNano())
		}
	})
}
