package number

import (
	"math"
	"regexp"
	"strconv"
	"testing"
)

func TestSeparators(t *testing.T) {
	const ambiguous, bad = -1, -2
	for text, want := range map[string][3]float64{ // with Point, Comma and LikelyComma
		"12":           {12, 12, 12},
		" +1.5e3 ":     {1500, ambiguous, 1500},
		"1,5":          {ambiguous, 1.5, 1.5},
		"1,234":        {ambiguous, 1.234, 1.234},
		"1.234":        {1.234, ambiguous, ambiguous},
		"0.123":        {0.123, ambiguous, 0.123},
		"1,234.5":      {1234.5, ambiguous, 1234.5},
		"1.234,5":      {ambiguous, 1234.5, 1234.5},
		"1,234,567":    {1234567, ambiguous, 1234567},
		"1\u00a0234,5": {ambiguous, 1234.5, 1234.5},
		"−1'234":       {-1234, -1234, -1234},
		"5.":           {5, ambiguous, 5},
		"1.2.3":        {bad, bad, bad},
		"10.0.100.200": {bad, bad, bad},
		"1 2":          {bad, bad, bad},
		"-":            {bad, bad, bad},
		"nan":          {bad, bad, bad},
		"inf":          {bad, bad, bad},
		"1e999":        {bad, bad, bad},
		"0x10":         {bad, bad, bad},
		"5%":           {bad, bad, bad},
	} {
		for mark, want := range want {
			n, problem := Parse([]byte(text), Mark(mark))
			if got := [...]float64{None: n.Hi, NotNumber: bad, Ambiguous: ambiguous}[problem]; got != want {
				t.Errorf("%q with mark %d: got %v, want %v", text, mark, got, want)
			}
		}
	}
}

func TestLargeWholeNumbersAreExact(t *testing.T) {
	for text, want := range map[string]Number{
		"9007199254740993": {1 << 53, 1}, "9223372036854775807": {1 << 63, -1}, "-18446744073709551617": {-1 << 64, -1},
	} {
		if got, problem := Parse([]byte(text), Point); got != want || problem != None {
			t.Errorf("%s: got %v", text, got)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"0", "-0", "0.1", "-.5", "123456789012345", "1234567.89012345", "1e-400", "1,000", "1e1_0"} {
		f.Add(seed)
	}
	decimal := regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
	plain := regexp.MustCompile(`^[!-&(-+\--~]*$`) // ASCII without what may group thousands
	f.Fuzz(func(t *testing.T, text string) {
		got, problem := Parse([]byte(text), Point)
		want, err := strconv.ParseFloat(text, 64)
		switch isNumber := decimal.MatchString(text) && err == nil; {
		case isNumber && (problem != None || got.Hi != want), !isNumber && plain.MatchString(text) && problem == None:
			t.Fatalf("%q: got %v with problem %d, want %v", text, got, problem, want)
		case math.IsNaN(got.Hi+got.Lo) || math.IsInf(got.Hi, 0):
			t.Fatalf("%q: got %v", text, got)
		}
	})
}
