package ingest

import (
	"bytes"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/charmap"
)

func key(list string) Options { return Options{Key: fields(list)} }

func TestTables(t *testing.T) {
	checkReads(t, []readCase{
		{name: "quotes.csv", text: "k,v\r\n1,\"a,\r\n\"\"b\"\"\"\r\n2,5\" disk\r\n,\r\n\"\",\"\"\r\n3, \"c,d\" \r\n4,\"e\" f", options: key("v"),
			keys: "a,\r\n\"b\"|5\" disk|c,d|\"e\" f"},
		{name: "line-numbers.csv", text: "k,v\n\"a\n\nb\",1\n\"c\nd\"\n", options: key("v"), keys: "1", skipped: "1 :5: no field v"},
		{name: "unclosed.csv", text: "k,v\n1,a\n\"2\n\",\"b\n3,c\n", options: key("v"), keys: "a", err: ":4: the quote that opens here is never"},
		{name: "runaway.csv", text: "k,v\n1,\"a\n2,\"b\"\n3,c\n", options: key("k"), keys: "3", skipped: "1 :2: a quote that opens here"},
		{name: "semicolons.csv", text: "a;1,5\nb;2,5\n", options: key("2"), keys: "1,5|2,5"},
		{name: "quoted-semicolons.csv", text: "a,\"x;y;z\"\nb,\"u;v;w\"\n", options: key("2"), keys: "x;y;z|u;v;w"},
		{name: "BARS.CSV.1", text: "k|v\na,b|c\n", options: key("k"), keys: "a,b"},
		{name: "sep.csv", text: "sep=:\nk:v\na,b:c\n", options: key("k"), keys: "a,b"},
		{name: "tabs.tsv", text: "a,b,c\t\"d\te\"\n", options: key("2"), keys: "d\te"},
		{name: "one-column.csv", text: "name\nSmith, Ann\n\"Lee\"\n", options: key("name"), keys: "Smith, Ann|Lee"},
		{name: "titles", text: "Sales by region\nRegion;;\nprinted;today;\n\n id ; REGION ;total\n1;north;2\n", options: key("region"), keys: "north"},
		{name: "padded.csv", text: "k, v\n1, a\n", options: key("v"), keys: "a"},
		{name: "comment.csv", text: "# a, b, c\nk,v\n1,2\n", options: key("v"), keys: "2"},
		{name: "data-is-no-header.csv", text: "k,v\nnorth,1\n", options: key("north"), err: `: no column "north"; the columns are k, v$`},
		{name: "exact-name-wins.csv", text: "ID,id\n1,2\n", options: key("id"), keys: "2"},
		{name: "ambiguous.csv", text: "ID,id\n1,2\n", options: key("Id"), err: `: the column "Id" is ambiguous; the columns are ID, id$`},
		{name: "comma-in-name.csv", text: "\"last,first\",n\nx,1\n", options: key("last,first"), keys: "x"},
		{name: "joined.csv", text: "k,v\na,1\nk,v\nb,2\n", options: key("k"), keys: "a|b", skipped: "1 :3: the header is repeated"},
		{name: "columns", text: "USER  PID\nroot    1\n", options: key("pid"), keys: "1"},
		{name: "half-a-name", text: "customer id,n\nann b,1\n", options: key("customer"), err: `: no column "customer"`},
		{name: "skip", text: "a\nb\nc\n", options: Options{Skip: 2}, keys: "c"},
		{name: "wide-blank", text: "\u2028\n", options: Options{Key: fields("k"), Group: fields("g")}, skipped: "1 :1: no field k"},
		{name: "unclosed-header.csv", text: "\"k\n1\n", options: key("k"), err: ":1: the quote that opens here"},
		{name: "blank.csv", text: "\n \n", options: key("k")},
	})
}

func TestLogs(t *testing.T) {
	const access = `::1 - ann lee [01/Jan/2026:00:00:00 +0000] "GET /a \"b\" HTTP/1.1" 200 5 "-" "x \x22y\\" 0.1` + "\n" +
		`site:80 10.0.0.1 - - [01/Jan/2026:00:00:01 +0000] "-" 408 -` + "\nnoise\n"
	deep := func(n int) string { return `{"a":1,"b":` + strings.Repeat("[", n-1) + strings.Repeat("]", n-1) + "}\n" }
	checkReads(t, []readCase{
		{name: "clf", text: access, options: key("ip,user,status"), keys: "::1\tann lee\t200|10.0.0.1\t-\t408", skipped: "1 :3: not in the common"},
		{name: "clf-request", text: access, options: key("path,agent"), keys: "/a \"b\"\tx \"y\\", skipped: "2 :2: no field"},
		{name: "logfmt", text: "a=1 msg=\"x \\\" b=no\" b=\"y\\tz\"\n\"b=no\" flag b=u=v\nb=\"cut\n", options: key("b"), keys: "y\tz|u=v", skipped: "1 :3: a quote"},
		{name: "word-in-logfmt", text: "starting\nmsg=\"bad user, user, id\" user=x\n", options: key("user"), keys: "x", skipped: "1 :1: no field"},
		{name: "pattern", text: "user=ann\nx\n", options: Options{Key: fields("who"), Pattern: regexp.MustCompile(`=(?P<who>\w+)`)}, keys: "ann", skipped: "1 :2: the pattern"},
		{name: "paths", text: `{"a":{"b":[0,{"c":"path"}]}}` + "\n" + `{"a":{"b":[0,{"c":"no"}]},"a.b":[1,{"c":"dots"}]}` + "\n \n" +
			`{"x":{"a":{"b":[0,{"c":"no"}]}},"\u0061":{"b":{"1":{"c":[1, "a b"]}}}}` + "\n" + `{"a":{"b":[0,{"c":null}]}}`,
			options: key("a.b.1.c"), keys: `path|dots|[1,"a b"]`, skipped: "1 :5: no field"},
		{name: "brackets", text: `{"a":[[1,2],[3,"\ud83d\ude00"]]}`, options: key(".a[1][-1]"), keys: "😀"},
		{name: "cut.jsonl", text: `{"a":1,"b":"x` + "\n" + `{"a":2,"a":3}`, options: key("a"), keys: "3", skipped: "1 :1: not a JSON value"},
		{name: "deep", text: deep(1000) + deep(1001), options: key("a"), keys: "1", skipped: "1 :2: the JSON is nested more than 1,000"},
		{name: "pretty", text: "[\n{\"a\":1},\n{\"a\":2}\n]", options: key("a"), err: ": it is JSON spread over several lines"},
		{name: "array", text: `[{"a":1},{"a":2}]`, options: key("a"), err: ": it is a JSON array"},
	})
}

func TestKeyOptions(t *testing.T) {
	where := func(texts ...string) (o Options) {
		for _, text := range texts {
			condition, err := ParseCondition(text)
			if err != nil {
				t.Fatal(err)
			}
			o.Key, o.Where = fields("1"), append(o.Where, condition)
		}
		return o
	}
	const rows = "a 9 x\nb 10 y\nc - x\nd 1,5\ne 10.0\n"
	checkReads(t, []readCase{
		{name: "equal", text: rows, options: where("2=10"), keys: "b"},
		{name: "unequal", text: rows, options: where("3 != x"), keys: "b|d|e"},
		{name: "numbers", text: rows, options: where("2>=10"), keys: "b|e", skipped: `1 :4: "1,5" is ambiguous`},
		{name: "no-number", text: rows, options: where("3<1"), skipped: `3 :1: "x" is not a number`},
		{name: "text-order", text: rows, options: where("1>a", "1<=c"), keys: "b|c"},
		{name: "match", text: rows, options: where("2~^1", "3!~y"), keys: "d|e"},
		{name: "decimal-comma.csv", text: "a;1,5\nb;2,5\n", options: where("2<2"), keys: "a"},
		{name: "each", text: "a b\n \nc\n", options: Options{Each: true}, keys: "a|b|c", skipped: "1 :2: no field"},
		{name: "each-where", text: "a,,b,1\nc,d,e,2\n", options: Options{Each: true, Key: fields("1-3"), Delimiter: ",", Where: where("4=1").Where}, keys: "a|b"},
		{name: "fold", text: " Straße\u00a0\nAB\xff\n \nΣς", options: Options{Folding: Folding{true, true}}, keys: "strasse|ab\xff|σσ"},
		{name: "trim-parts", text: " a , \n", options: Options{Key: fields("1,2"), Delimiter: ",", Folding: Folding{Trim: true}}, keys: "a\t"},
	})
}

func TestEncodings(t *testing.T) {
	checkReads(t, []readCase{
		{name: "utf-16le", text: "\xff\xfe\xe9\x00\r\x00\n\x00\x0a\x01", keys: "é|Ċ"},
		{name: "utf-16be", text: "\xfe\xff\x00\xe9\x00\r\x00b\x00\r", keys: "é|b"},
		{name: "unmarked", text: "a\x00b\x00\n\x00c\x00", keys: "ab|c"},
		{name: "code-page", text: "caf\xe9\n", options: Options{Encoding: charmap.Windows1252}, keys: "café"},
		{name: "mark-overrules", text: "\xef\xbb\xbfcafé\n", options: Options{Encoding: charmap.Windows1252}, keys: "café"},
		{name: "mac", text: "a\r\rb\r", keys: "a|b"},
		{name: "mac.csv", text: "k,v\r1,\"a\nb\"\r2,c\r", options: key("v"), keys: "a\nb|c"},
	})
	for _, name := range []string{"cp1252", "latin-1", "CP437", "ibm850", "mac-roman", "Shift_JIS", "utf-8"} {
		if _, err := ParseEncoding(name); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	io.WriteString(w, text)
	w.Close()
	return out.String()
}

func TestCompression(t *testing.T) {
	encoder, _ := zstd.NewWriter(nil)
	for name, data := range map[string]string{
		"gzip": gzipped("a\nb\n"),
		"zstd": string(encoder.EncodeAll([]byte("a\nb\n"), nil)),
		"bzip2": "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x3c\x85\x41\x12\x00\x00\x01\x41\x00\x00" +
			"\x10\x30\x00\x20\x00\x30\xcc\x0c\x7a\x82\x71\x77\x24\x53\x85\x09\x03\xc8\x54\x11\x20",
		"xz": "\xfd\x37\x7a\x58\x5a\x00\x00\x04\xe6\xd6\xb4\x46\x02\x00\x21\x01\x0c\x00\x00\x00\x8f\x98\x41\x9c\x01\x00\x03\x61\x0a\x62" +
			"\x0a\x00\x44\x8e\x2c\xb5\xad\xa0\xcd\xac\x00\x01\x1c\x04\x6f\x2c\x9c\xc1\x1f\xb6\xf3\x7d\x01\x00\x00\x00\x00\x04\x59\x5a",
	} {
		checkReads(t, []readCase{{name: name, text: data + data, keys: "a|b|a|b"}})
		for cut := 10; cut < len(data); cut++ {
			if got := readAll(Options{}, writeFile(t, "cut", data+data[:cut])); got.err == nil || !strings.Contains(got.err.Error(), "cut: the "+name) {
				t.Errorf("%s cut at %d: %v", name, cut, got.err)
			}
		}
	}
	checkReads(t, []readCase{
		{name: "padded", text: gzipped("a\n") + "\x00\x00", keys: "a"},
		{name: "garbage", text: gzipped("a\n") + "not a gzip member", keys: "a", err: ": the gzip data is damaged"},
		{name: "layers.csv.gz", text: gzipped("\xff\xfea\x00;\x00b\x00\r\x00c\x00;\x00d\x00"), options: key("b"), keys: "d"},
		{name: "huge-window", text: "\x28\xb5\x2f\xfd\x00\x98\x01\x00\x00", err: ": the zstd data needs a window"},
		{name: "like-bzip2", text: "BZh9\n", keys: "BZh9"},
		{name: "workbook", text: "PK\x03\x04", err: ": is a zip archive"},
	})
}

// The pipe stays open, so this hangs if recognition waits for anything more.
func TestRecognitionDoesNotStallAPipe(t *testing.T) {
	for _, c := range []readCase{
		{text: "B\n"}, {text: gzipped("B\n")}, {text: "\xff\xfeB\x00\n\x00"}, {text: "B\rx"},
		{text: "k,v\nB,1\n", options: key("k")}, {text: `{"k":"B"}` + "\n", options: key("k")}, {text: "k=B\n", options: key("k")},
	} {
		from, to, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		stdin := os.Stdin
		os.Stdin = from
		to.WriteString(c.text)
		b := new(Block)
		for r := NewReader(nil, c.options); b.Len == 0 && r.Next(b); {
			b.Parse()
		}
		if os.Stdin = stdin; b.Len != 1 || !slices.Equal(b.Key(0), []byte("B")) {
			t.Errorf("%q: got %d rows", c.text, b.Len)
		}
		to.Close()
		from.Close()
	}
}
