package main

import (
	"cmp"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"

	"streamkit/bench/internal/chart"
	"streamkit/bench/internal/page"
	"streamkit/internal/units"
)

func duration(seconds float64) string {
	if seconds < 1 {
		return fmt.Sprintf("%.3g ms", 1000*seconds)
	}
	return fmt.Sprintf("%.3g s", seconds)
}

func mebibytes(n float64) string { return fmt.Sprintf("%.0f MiB", n) }

func machine() string {
	versions := []string{shell("streamkit --version"), runtime.Version(), shell("wc --version | head -n 1")}
	for _, command := range []string{"awk -W version", "jq --version", "mlr --version", "datamash --version", "bloom --version", "tsv-sample --version"} {
		if line := shell(command + " 2>/dev/null </dev/null | head -n 1"); line != "" {
			versions = append(versions, line)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(engines)) {
		module := engines[name].module
		if version := shell(`node -p 'require("` + module + `/package.json").version' 2>/dev/null || true`); version != "" {
			versions = append(versions, fmt.Sprintf("%s from %s %s", name, module, version))
		}
	}
	return fmt.Sprintf("Machine: %d cores of %s, %s.\nVersions: %s.\n", runtime.NumCPU(),
		shell("lscpu | sed -n 's/^Model name: *//p' | head -n 1"), shell("uname -sm"), strings.Join(versions, "; "))
}

func timesTable(results []result) string {
	rows, lost := [][]string{{"Job", "Command", "Time", "Over the floor", "Memory", "Shell", "Peers"}}, ""
	for _, r := range results {
		var peers []string
		for i, p := range r.others {
			if i > 0 {
				peers = append(peers, p.name+" "+duration(p.seconds))
			}
			if p.seconds < r.seconds {
				lost += fmt.Sprintf("- %s: %s, against %s for `%s`.\n", r.name, duration(r.seconds), duration(p.seconds),
					r.peers[slices.IndexFunc(r.peers, func(q peer) bool { return q.name == p.name })].command)
			}
		}
		rows = append(rows, []string{r.name, "`" + strings.TrimPrefix(r.command, "streamkit ") + "`", duration(r.seconds), fmt.Sprintf("%.2f", r.ratio),
			mebibytes(r.mebibytes), duration(r.others[0].seconds), strings.Join(peers, ", ")})
	}
	return page.Table(rows) + "\nWhere streamkit loses:\n\n" + cmp.Or(lost, "- In none of these.\n")
}

func headline(results []result) string {
	rows := [][]string{{"Job", "Time", "Over `wc -l`", "Memory", "The usual shell pipeline"}}
	for _, r := range results {
		if slices.Contains([]string{"distinct field", "topk", "JSON field", "bloom test"}, r.name) {
			rows = append(rows, []string{"`" + r.command + "`", duration(r.seconds), fmt.Sprintf("%.1f", r.ratio), mebibytes(r.mebibytes), duration(r.others[0].seconds)})
		}
	}
	return page.Table(rows)
}

func drawChart(path string, results []result) error {
	series := []chart.Series{{Name: "streamkit"}, {Name: "shell"}, {Name: "fastest peer"}}
	var y chart.Axis
	for i, r := range slices.Backward(results) {
		row := float64(len(results) - i)
		y.Ticks, y.Labels = append(y.Ticks, row), append(y.Labels, r.name)
		plot := func(s int, seconds float64) {
			series[s].Color, series[s].Dots = chart.Colors[s], true
			series[s].Points = append(series[s].Points, [2]float64{max(0.03, seconds/r.seconds*r.ratio), row})
		}
		plot(0, r.seconds)
		if plot(1, r.others[0].seconds); len(r.others) > 1 {
			plot(2, slices.MinFunc(r.others[1:], func(a, b timedPeer) int { return cmp.Compare(a.seconds, b.seconds) }).seconds)
		}
	}
	x := chart.Axis{Title: "wall time over that of the floor", Log: true, Ticks: []float64{0.03, 0.1, 1, 10, 100, 1000}, Labels: []string{"", "0.1", "1", "10", "100", "1,000"}}
	return chart.Write(path, "Time, as a multiple of only reading the input", x, y, series)
}

// extremesTable looks for cliffs.
func extremesTable() string {
	shell(`[ -d small ] || { echo a >tiny; yes a | head -n 50000000 >short; yes 'GET /index.html HTTP/1.1' | head -n 10000000 >equal
		for i in $(seq 200); do echo "$i" | tr -d '\n'; head -c 1000000 /dev/zero | tr '\0' x; echo; done >long
		mkdir unfinished.d && head -n 100000 access.log | split -l 10 -a 4 - unfinished.d/ && mv unfinished.d small; }`)
	rows := [][]string{{"Input", "`distinct`", "`topk`", "`sample -r 1%`"}}
	for _, input := range []struct {
		name, files string
		runs        int
	}{
		{"One line (start-up)", "tiny", 301}, {"50 million lines of one byte", "short", 3}, {"200 lines of 1 MB", "long", 3},
		{"10 million equal lines", "equal", 3}, {"5 million different lines", "members.txt", 3}, {"10,000 small files", "small/*", 3},
		{"`access.log`, whole lines", "access.log", 3}, {"The same, ten times over", strings.Repeat(" access.log", 10), 1},
	} {
		row := []string{input.name}
		for _, command := range []string{"distinct", "topk", "sample -r 1%"} {
			command = "streamkit " + command + " " + input.files
			own, ratio := alternate(command, "wc -l "+input.files, input.runs)
			row = append(row, fmt.Sprintf("%s (%.1f), %s", duration(own), ratio, mebibytes(peakMebibytes(command))))
		}
		rows = append(rows, row)
	}
	return page.Table(rows)
}

// endless shows that memory does not grow with the stream.
func endless() string {
	const command = "streamkit distinct --window 1e6"
	return fmt.Sprintf("Through a pipe, `%s` peaks at %s over the ten million lines of `keys.txt`, and at %s\nover a billion (that file a hundred times).\n",
		command, mebibytes(peakMebibytes("cat keys.txt | "+command)), mebibytes(peakMebibytes("cat $(yes keys.txt | head -n 100) | "+command)))
}

func shardsTable() string {
	rows := [][]string{{"Synopsis", "Bytes moved", "Merge time", "Peak memory"}}
	for _, command := range []string{"distinct -f 1", "topk -f 7", "stats -f 10", "reservoir -n 1000", "freq build -f 1"} {
		size := number("head -n 1000000 access.log | streamkit " + command + " -o - >shard; cat $(yes shard | head -n 1000) >shards; wc -c <shards")
		rows = append(rows, []string{"`" + command + "`", units.FormatSize(size), duration(seconds("streamkit merge shards")), mebibytes(peakMebibytes("streamkit merge shards"))})
	}
	shell("rm shard shards")
	return page.Table(rows)
}
