// Command speed times ./streamkit beside wc -l, the shell and whichever peers are installed, checks its
// answers, and writes the figures of the manual.
package main

import (
	"cmp"
	"errors"
	"flag"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"streamkit/bench/internal/page"
)

const runs = 7

func main() {
	log.SetFlags(0)
	corpus := flag.String("corpus", "build/corpus", "the `folder` of the inputs, which are made if they are not there")
	flag.Parse()
	root, err := os.Getwd()
	check(errors.Join(err, os.MkdirAll(*corpus, 0o755), os.Chdir(*corpus)))
	check(errors.Join(os.Setenv("PATH", root+string(os.PathListSeparator)+os.Getenv("PATH")), os.Setenv("LC_ALL", "C")))
	makeCorpus()

	var results []result
	for _, j := range jobs {
		r := measure(j)
		log.Printf("%-18s %5.2f times the floor, %.0f MiB", j.name, r.ratio, r.mebibytes)
		results = append(results, r)
	}
	performance := filepath.Join(root, "docs", "performance.md")
	check(errors.Join(
		page.Replace(performance, "machine", machine()),
		page.Replace(performance, "times", timesTable(results)),
		page.Replace(performance, "extremes", extremesTable()+"\n"+endless()),
		drawChart(filepath.Join(root, "docs", "performance.svg"), results),
		page.Replace(filepath.Join(root, "docs", "saved.md"), "shards", shardsTable()),
		page.Replace(filepath.Join(root, "README.md"), "headline", headline(results)),
	))
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// shell returns the output of a command, which must succeed.
func shell(command string) string {
	run := exec.Command("sh", "-c", command)
	run.Stderr = os.Stderr
	out, err := run.Output()
	if err != nil {
		log.Fatalf("%s: %v", command, err)
	}
	return strings.TrimSpace(string(out))
}

func number(command string) float64 {
	n, err := strconv.ParseFloat(shell(command), 64)
	check(err)
	return n
}

// seconds times a command, without a shell if it needs none. Its output is thrown away.
func seconds(command string) float64 {
	words := strings.Fields(command)
	if strings.ContainsAny(command, `|<>'"*;`) {
		words = []string{"sh", "-c", command}
	}
	run := exec.Command(words[0], words[1:]...)
	start := time.Now()
	if err := run.Run(); err != nil {
		log.Fatalf("%s: %v", command, err)
	}
	return time.Since(start).Seconds()
}

// peakMebibytes is the resident memory of the streamkit in a command, by GNU time.
func peakMebibytes(command string) float64 {
	return number(strings.Replace(command, "streamkit", "/usr/bin/time -f %M -o peak streamkit", 1)+" >/dev/null; cat peak") / 1024
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// alternate runs a command and its floor in turn, and returns the medians of its time and of the ratio.
func alternate(command, floor string, runs int) (own, ratio float64) {
	var times, ratios []float64
	for seconds(floor); len(times) < runs; {
		times = append(times, seconds(command))
		ratios = append(ratios, times[len(times)-1]/seconds(floor))
	}
	return median(times), median(ratios)
}

type result struct {
	job
	seconds, ratio, mebibytes float64
	others                    []timedPeer // the shell first
}

type timedPeer struct {
	name    string
	seconds float64
}

func measure(j job) result {
	r := result{job: j}
	got := number(j.command + " | { " + cmp.Or(j.answer, "cat") + "; }")
	start := time.Now()
	want := number(j.peers[0].command + " | " + cmp.Or(j.truth, "cat"))
	r.others = []timedPeer{{j.peers[0].name, time.Since(start).Seconds()}}
	if math.Abs(got-want) > j.tolerance*want {
		log.Fatalf("%s: the answer is %v, and the truth %v", j.name, got, want)
	}
	r.seconds, r.ratio = alternate(j.command, j.floor, runs)
	r.mebibytes = peakMebibytes(j.command)
	for _, p := range j.peers[1:] {
		if engine, is := engines[p.name]; is {
			out, _ := exec.Command("node", "-e", engine.script, p.command).Output() // without the module there is no number
			if took, err := strconv.ParseFloat(strings.TrimSpace(string(out)), 64); err == nil {
				r.others = append(r.others, timedPeer{p.name, took})
			}
		} else if _, err := exec.LookPath(strings.Fields(p.command)[0]); err == nil {
			r.others = append(r.others, timedPeer{p.name, seconds(p.command)})
		}
	}
	return r
}
