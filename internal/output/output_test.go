package output

import (
	"slices"
	"strings"
	"testing"

	"github.com/mattn/go-runewidth"
)

var frequentKeys = Table{
	Name:    "topk",
	Columns: []Column{{"count", Plain}, {"key", Plain | Label}, {"low", Bound}, {"high", Bound}, {"share", Share}},
	Rows: slices.Values([]Row{
		{1234567.0, "a\tb\n\"\\", 1234567.0, 1234567.0, 0.1 + 0.2},
		{1000.0, "\xff\x1b[2J\u202e", 1000.0, 1005.0, 0.15},
	}),
}

func TestFormats(t *testing.T) {
	for style, want := range map[Style]string{
		{Format: PlainText}:             "1234567\ta\tb\\n\"\\\n1000\t\xff\x1b[2J\u202e\n",
		{Format: PlainText, Null: true}: "1234567\ta\tb\n\"\\\x001000\t\xff\x1b[2J\u202e\x00",
		{Format: TSV}: "count\tkey\tlow\thigh\tshare\n1234567\ta\\tb\\n\"\\\\\t1234567\t1234567\t0.3\n" +
			"1000\t\xff\x1b[2J\u202e\t1000\t1005\t0.15\n",
		{Format: JSON}: `{"count":1234567,"key":"a\tb\n\"\\","low":1234567,"high":1234567,"share":0.3}` + "\n" +
			`{"count":1000,"key":"` + "\ufffd\\u001b[2J\u202e" + `","key_base64":"/xtbMkrigK4=","low":1000,"high":1005,"share":0.15}` + "\n",
		{Format: Prometheus}: `# HELP streamkit_topk The count from streamkit topk.
# TYPE streamkit_topk gauge
streamkit_topk{key="a	b\n\"\\"} 1234567
streamkit_topk{key="` + "\ufffd\x1b[2J\u202e" + `",key_base64="/xtbMkrigK4="} 1000
# HELP streamkit_topk_low`,
		{Format: ForPeople}: `    count   error        low       high   share                        key
1,234,567   exact  1,234,567  1,234,567  30.00%  ████████████████████  a\tb\n"\
    1,000  ±0.50%      1,000      1,005  15.00%  ██████████            \xff\x1b[2J\u202e
`,
	} {
		if got := string(style.Append(nil, frequentKeys)); got != want && !(style.Format == Prometheus && strings.HasPrefix(got, want)) {
			t.Errorf("%+v:\ngot  %q\nwant %q", style, got, want)
		}
	}
}

func TestTableFitsAnyWidth(t *testing.T) {
	table := frequentKeys
	table.Rows = slices.Values([]Row{{1000.0, strings.Repeat("漢字", 60), 990.0, 1000.0, 0.5}})
	for width := 32; width < 200; width++ {
		text := string(Style{Format: ForPeople, Width: width}.Append(nil, table))
		for line := range strings.Lines(text) {
			if runewidth.StringWidth(line) > width || !strings.Contains(text, "1,000  ±1.00%") || !strings.Contains(text, "漢…") && !strings.Contains(text, "字…") {
				t.Fatalf("width %d:\n%s", width, text)
			}
		}
	}
}
