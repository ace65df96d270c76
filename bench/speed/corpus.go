package main

import (
	"bufio"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"time"
)

var (
	agents = []string{
		"Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/131.0.0.0 Safari/537.36",
		"Mozilla/5.0 (iPhone; CPU iPhone OS 18_1 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Mobile/15E148",
		"Mozilla/5.0 (X11; Linux x86_64; rv:133.0) Gecko/20100101 Firefox/133.0",
		"curl/8.11.0",
		"Go-http-client/2.0",
	}
	sections = []string{"products", "api/v2/orders", "static/img", "blog", "search"}
	statuses = []int{200, 200, 200, 200, 200, 200, 200, 304, 404, 500}
	start    = time.Date(2026, 1, 15, 0, 0, 0, 0, time.UTC)
)

// A request is one row of access.log, events.jsonl or events.csv.
type request struct {
	ip, path, agent string
	at              time.Time
	status, bytes   int
}

// requests draws n requests over one day, with Zipf-distributed clients and paths.
func requests(r *rand.Rand, n int) func(i int) request {
	clients := rand.NewZipf(r, 1.05, 2, uint64(n))
	paths := rand.NewZipf(r, 1.1, 1, uint64(n/2))
	return func(i int) request {
		c, p := uint32(scramble(clients.Uint64())), scramble(paths.Uint64())
		return request{
			ip:     fmt.Sprintf("%d.%d.%d.%d", c>>24, c>>16&255, c>>8&255, c&255),
			path:   fmt.Sprintf("/%s/%x", sections[p%5], p>>(16+p%24)),
			agent:  agents[r.IntN(len(agents))],
			at:     start.Add(24 * time.Hour / time.Duration(n) * time.Duration(i)),
			status: statuses[r.IntN(len(statuses))],
			bytes:  int(math.Exp(8 + 1.5*r.NormFloat64())),
		}
	}
}

// scramble is a bijection, so distinct ranks stay distinct.
func scramble(x uint64) uint64 {
	x = (x + 1) * 0x9e3779b97f4a7c15
	x ^= x >> 29
	x *= 0xd6e8feb86659fd93
	return x ^ x>>32
}

func address(id uint64) string { return fmt.Sprintf("u%x@example.org", scramble(id)>>8) }

func write(path, header string, n int, line func(i int) string) {
	f, err := os.Create(path)
	if err != nil {
		log.Fatal(err)
	}
	w := bufio.NewWriterSize(f, 1<<20)
	w.WriteString(header)
	for i := range n {
		w.WriteString(line(i))
		w.WriteByte('\n')
	}
	if err := w.Flush(); err != nil {
		log.Fatal(err)
	}
	if err := f.Close(); err != nil {
		log.Fatal(err)
	}
}

// makeCorpus writes the inputs, about 1.5 GB, in the current folder, unless they are there. They are
// synthetic, and the same each time.
func makeCorpus() {
	const million, last = 1_000_000, "events.jsonl.gz"
	if _, err := os.Stat(last); err == nil {
		return
	}
	r := rand.New(rand.NewPCG(1, 0))
	next := requests(r, 4*million)
	write("access.log", "", 4*million, func(i int) string {
		q := next(i)
		return fmt.Sprintf(`%s - - [%s] "GET %s HTTP/1.1" %d %d "-" "%s"`,
			q.ip, q.at.Format("02/Jan/2006:15:04:05 -0700"), q.path, q.status, q.bytes, q.agent)
	})
	next = requests(r, million)
	write("events.jsonl", "", million, func(i int) string {
		q := next(i)
		return fmt.Sprintf(`{"time":%q,"agent":%q,"request":{"method":"GET","path":%q},"ip":%q,"status":%d,"bytes":%d}`,
			q.at.Format(time.RFC3339), q.agent, q.path, q.ip, q.status, q.bytes)
	})
	write("events.csv", "time,agent,path,ip,status,bytes\n", 2*million, func(i int) string {
		q := next(i / 2)
		return fmt.Sprintf(`%s,"%s",%s,%s,%d,%d`, q.at.Format(time.RFC3339), q.agent, q.path, q.ip, q.status, q.bytes)
	})
	// keys.txt draws from twice as many addresses as members.txt lists, so half its lines are members.
	write("members.txt", "", 5*million, func(i int) string { return address(uint64(i)) })
	write("keys.txt", "", 10*million, func(int) string { return address(r.Uint64N(uint64(10 * million))) })
	shell("gzip <events.jsonl >unfinished && mv unfinished " + last)
}
