package ingest

import (
	"bytes"

	"streamkit/internal/batch"
	"streamkit/internal/scan"
)

var clfColumns = []string{"ip", "user", "time", "method", "path", "protocol", "status", "bytes", "referer", "agent"}

// accessLog splits the common and combined log formats:
//
//	ip ident user [time] "method path protocol" status bytes "referer" "agent"
//
// A virtual host may come first, and anything last.
type accessLog struct{}

func isCLF(line []byte) bool { return len(splitAlone(accessLog{}, line)) > 0 }

func (accessLog) split(b *Block, record batch.Span, limit int) flaw {
	data := b.Data[:record.End]
	word := func(after batch.Span) batch.Span {
		if after == scan.Missing {
			return after
		}
		return scan.NextWord(data, batch.Span{Start: after.End, End: record.End})
	}
	open := bytes.Index(data[record.Start:], []byte(" ["))
	closed := bytes.Index(data[int(record.Start)+max(open, 0):], []byte(`] "`))
	if open < 0 || closed < 0 {
		return flawNotCLF
	}
	time := batch.Span{Start: record.Start + uint32(open) + 2, End: record.Start + uint32(open+closed)}
	ip := scan.NextWord(data, record)
	ident := word(ip)
	user := word(ident)
	if user.End < time.Start-2 && string(b.bytes(user)) == "-" { // a virtual host came first
		ip, user = ident, word(user)
	}
	request := closeQuote(data, time.End+2)
	if user.Start >= time.Start-2 || request == scan.Missing {
		return flawNotCLF
	}
	user.End = time.Start - 2 // a name may have spaces
	status := word(batch.Span{End: request.End + 1})
	size := word(status)
	if size == scan.Missing || status.Len() != 3 && status.Len() != 1 {
		return flawNotCLF
	}

	method, path, protocol := splitRequest(data, request)
	if path != scan.Missing {
		path = b.unescape(path)
	}
	b.fields = append(b.fields, ip, user, time, method, path, protocol, status, size)
	for next := word(size); len(b.fields) < min(limit, len(clfColumns)) && next != scan.Missing && data[next.Start] == '"'; {
		quoted := closeQuote(data, next.Start)
		if quoted == scan.Missing {
			break
		}
		b.fields = append(b.fields, b.unescape(quoted))
		next = word(batch.Span{End: quoted.End + 1})
	}
	return usable
}

// splitRequest allows for spaces in the path, and for no protocol. A request of one word, such as
// "-", has no parts.
func splitRequest(data []byte, request batch.Span) (method, path, protocol batch.Span) {
	text := data[request.Start:request.End]
	first, last := bytes.IndexByte(text, ' '), bytes.LastIndexByte(text, ' ')
	if first < 0 {
		return scan.Missing, scan.Missing, scan.Missing
	}
	method = batch.Span{Start: request.Start, End: request.Start + uint32(first)}
	path, protocol = batch.Span{Start: method.End + 1, End: request.End}, scan.Missing
	if last > first && bytes.HasPrefix(text[last:], []byte(" HTTP/")) {
		path.End = request.Start + uint32(last)
		protocol = batch.Span{Start: path.End + 1, End: request.End}
	}
	return method, path, protocol
}
