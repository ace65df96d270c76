package main

import "fmt"

// A job is one question, with the ways to ask it.
type job struct {
	name      string
	command   string
	floor     string  // that only reads the input
	answer    string  // a filter that makes one number of the output
	tolerance float64 // of that number, as a share of the truth
	// The first peer is the usual shell pipeline. With its filter, if it has one, it gives the truth.
	peers []peer
	truth string
}

// A peer is another tool's command, or for the engines their query.
type peer struct{ name, command string }

const (
	lines   = `read_csv('%s',header=false,columns={k:'VARCHAR'},auto_detect=false,quote='',delim='\t')`
	clients = "cut -d' ' -f1 access.log | sort -u | wc -l"
)

func duckLines(selection, file string) peer {
	return peer{"DuckDB", "select " + selection + " from " + fmt.Sprintf(lines, file)}
}

func clickLines(selection, file string) peer {
	return peer{"ClickHouse", "select " + selection + " from file('" + file + "',LineAsString)"}
}

var jobs = []job{
	{name: "distinct lines", command: "streamkit distinct keys.txt", floor: "wc -l keys.txt", tolerance: 0.015, peers: []peer{
		{"shell", "sort -u keys.txt | wc -l"}, clickLines("uniq(line)", "keys.txt"), duckLines("approx_count_distinct(k)", "keys.txt")}},
	{name: "distinct field", command: "streamkit distinct -f 1 access.log", floor: "wc -l access.log", tolerance: 0.015, peers: []peer{
		{"shell", clients}, clickLines("uniq(substringIndex(line,' ',1))", "access.log"), duckLines("approx_count_distinct(split_part(k,' ',1))", "access.log")}},
	{name: "through a pipe", command: "cat access.log | streamkit distinct -f 1", floor: "cat access.log | wc -l", tolerance: 0.015, peers: []peer{{"shell", clients}}},
	{name: "by group", command: "streamkit distinct -f 1 --by 9 access.log", floor: "wc -l access.log", answer: "head -n 1 | cut -f2", tolerance: 0.015,
		peers: []peer{{"shell", "cut -d' ' -f1,9 access.log | sort -u | cut -d' ' -f2 | sort | uniq -c"}}, truth: "awk 'NR==1{print $1}'"},
	{name: "in a window", command: "streamkit distinct -f 1 --window 1e6 access.log", floor: "wc -l access.log", tolerance: 0.03,
		peers: []peer{{"shell", "tail -n 1000000 access.log | cut -d' ' -f1 | sort -u | wc -l"}}},
	{name: "short window", command: "streamkit dgim -f 9 --match '^500$' --window 1e4 access.log", floor: "wc -l access.log", tolerance: 0.01,
		peers: []peer{{"shell", "tail -n 10000 access.log | awk '$9==500' | wc -l"}}},
	{name: "JSON field", command: "streamkit distinct -f ip events.jsonl", floor: "wc -l events.jsonl", tolerance: 0.015, peers: []peer{
		{"shell", `grep -o '"ip":"[^"]*' events.jsonl | sort -u | wc -l`}, {"jq", "jq -r .ip events.jsonl | sort -u | wc -l"},
		{"ClickHouse", "select uniq(ip) from file('events.jsonl',JSONEachRow,'ip String')"},
		{"DuckDB", "select approx_count_distinct(ip) from read_json('events.jsonl',columns={ip:'VARCHAR'},format='nd')"}}},
	{name: "CSV field", command: "streamkit distinct -f ip events.csv", floor: "wc -l events.csv", tolerance: 0.015, peers: []peer{
		{"shell", "awk -F, 'NR>1{print $(NF-2)}' events.csv | sort -u | wc -l"}, {"Miller", "mlr --icsv --ojson count-distinct -n -f ip events.csv"},
		{"ClickHouse", "select uniq(ip) from file('events.csv',CSVWithNames,'ip String')"},
		{"DuckDB", "select approx_count_distinct(ip) from read_csv('events.csv')"}}},
	{name: "log field by name", command: "streamkit distinct -f ip access.log", floor: "wc -l access.log", tolerance: 0.015, peers: []peer{{"shell", clients}}},
	{name: "pattern", command: `streamkit distinct --pattern '"ip":"([^"]*)' -f 1 events.jsonl`, floor: "wc -l events.jsonl", tolerance: 0.015,
		peers: []peer{{"shell", `grep -o '"ip":"[^"]*' events.jsonl | sort -u | wc -l`}}},
	{name: "gzip", command: "streamkit distinct -f ip events.jsonl.gz", floor: "gzip -dc events.jsonl.gz", tolerance: 0.015,
		peers: []peer{{"shell", `gzip -dc events.jsonl.gz | grep -o '"ip":"[^"]*' | sort -u | wc -l`}}},
	{name: "topk", command: "streamkit topk -f 7 access.log", floor: "wc -l access.log", answer: "sed -n 10p | cut -f1", tolerance: 0.01, peers: []peer{
		{"shell", "cut -d' ' -f7 access.log | sort | uniq -c | sort -rn | head"},
		clickLines("topK(10)(splitByChar(' ',line,8)[7])", "access.log"), duckLines("approx_top_k(split_part(k,' ',7),10)", "access.log")},
		truth: "awk 'NR==10{print $1}'"},
	{name: "majority", command: "streamkit majority -f 9 access.log", floor: "wc -l access.log",
		peers: []peer{{"shell", "awk '{n[$9]++} END{for (k in n) if (2*n[k] > NR) print k}' access.log"}}},
	{name: "dgim", command: "streamkit dgim -f 9 --match '^500$' --window 1e6 access.log", floor: "wc -l access.log", tolerance: 0.01,
		peers: []peer{{"shell", "tail -n 1000000 access.log | awk '$9==500' | wc -l"}}},
	{name: "stats", command: "streamkit stats -f 10 access.log", floor: "wc -l access.log", answer: `awk '$1=="mean"{print $2}'`, tolerance: 1e-9, peers: []peer{
		{"shell", `awk '{s+=$10} END{printf "%.8f\n", s/NR}' access.log`}, {"datamash", "datamash -t' ' mean 10 pvar 10 <access.log"}}},
	{name: "sample", command: "streamkit sample -r 1% access.log", floor: "wc -l access.log", answer: "wc -l", tolerance: 0.04,
		peers: []peer{{"shell", "awk 'rand()<0.01' access.log"}, {"tsv-sample", "tsv-sample -p 0.01 access.log"}}, truth: "wc -l"},
	{name: "reservoir", command: "streamkit reservoir -n 1000 access.log", floor: "wc -l access.log", answer: "wc -l",
		peers: []peer{{"shell", "shuf -n 1000 access.log"}, {"tsv-sample", "tsv-sample -n 1000 access.log"}}, truth: "wc -l"},
	{name: "dedupe", command: "streamkit dedupe keys.txt", floor: "wc -l keys.txt", answer: "wc -l", peers: []peer{{"shell", "sort -u keys.txt"}}, truth: "wc -l"},
	{name: "bloom build", command: "streamkit bloom build -n 5e6 members.txt", floor: "wc -l members.txt",
		answer: "cat >members.bloom; streamkit bloom test -c members.bloom members.txt",
		peers:  []peer{{"shell", "sort -u members.txt"}, {"DCSO bloom", "bloom create -p 0.01 -n 5000000 members.dcso <members.txt"}}, truth: "wc -l"},
	{name: "bloom test", command: "streamkit bloom test members.bloom keys.txt", floor: "wc -l keys.txt", answer: "wc -l", tolerance: 0.011, peers: []peer{
		{"shell", "awk 'NR==FNR{is[$0];next} $0 in is' members.txt keys.txt"}, {"DCSO bloom", "bloom check members.dcso <keys.txt"}}, truth: "wc -l"},
}

// engines holds a script for Node.js that prints the seconds that its argument takes as a query.
var engines = map[string]struct{ module, script string }{
	"ClickHouse": {"chdb", `const {query}=require("chdb");query("select 1");const t=performance.now();` +
		`query(process.argv[1],"TSV");console.log((performance.now()-t)/1e3)`},
	"DuckDB": {"@duckdb/node-api", `require("@duckdb/node-api").DuckDBInstance.create().then(d=>d.connect()).then(async c=>{` +
		`const t=performance.now();await c.runAndReadAll(process.argv[1]);console.log((performance.now()-t)/1e3)})`},
}
