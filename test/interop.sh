#!/usr/bin/env bash
# Checks streamkit against Redis, DCSO's bloom, logrotate, promtool and mandoc.
set -euo pipefail
. test/common.sh
need redis-server golang-github-dcso-bloom-cli logrotate prometheus mandoc
log=$root/testdata/access.log
cd "$work"

serve redis-server --port 0 --unixsocket "$work/redis" --save '' --dir "$work"
redis() { redis-cli -s "$work/redis" "$@"; }
await redis ping
for n in 1 100 2000 200000; do # Redis holds the first two sparse, and the last dense
	seq $n | awk '{print substr("user-with-a-long-name-", 1, $1 % 23) $1}' >keys
	xargs -n 5000 redis-cli -s "$work/redis" pfadd theirs$n <keys >/dev/null
	streamkit distinct --hash redis -o - keys | streamkit export --as redis >ours
	redis -x set ours <ours >/dev/null
	same "Redis counts our export of $n keys as its own" "$(redis pfcount ours)" "$(redis pfcount theirs$n)"
	redis get theirs$n >theirs
	same "we count Redis's $n keys as it does" "$(streamkit show theirs)" "$(redis pfcount theirs$n)"
	same "the registers of $n keys are the same" "$(streamkit export --as redis theirs | cksum)" "$(cksum <ours)"
done

seq 5000 | bloom create -p 0.05 -n 5000 plain
seq 5000 | bloom --gzip create -p 0.05 -n 5000 zipped
echo note | bloom set-data plain
for filter in plain zipped; do
	same "a $filter DCSO filter passes the same keys" "$(seq 50000 | streamkit bloom test $filter | cksum)" "$(seq 50000 | bloom check plain | cksum)"
done

for mode in create copytruncate; do
	for delay in delaycompress nodelaycompress; do
		rm -rf logs state && mkdir logs state
		printf '%s\n' "$work/logs/log {" $mode compress $delay 'rotate 3' '}' >logrotate.conf
		: >logs/log
		for round in $(seq 0 9); do
			sed -n "$((50 * round + 1)),+19p" "$log" >>logs/log
			"$root/examples/cron.sh" logs/log state
			sed -n "$((50 * round + 21)),+29p" "$log" >>logs/log
			logrotate --force --state logrotate.state logrotate.conf
			[ $((round % 3)) = 1 ] || "$root/examples/cron.sh" logs/log state
		done
		same "logrotate with $mode and $delay loses and repeats nothing" \
			"$(streamkit show --to tsv state/clients.sk)" "$(streamkit distinct -f ip --time time --per 1d --to tsv "$log")"
	done
done

printf 'a"} 9\\\n\377 1\n\376 1\nb 2\nb 3\n' >odd
for command in 'distinct --by 1 --per 1h' topk 'majority --by 1' 'dgim --match a --window 5 --last 1,2' \
	'stats -f 2 --by 1 --window 1h' 'stats -f 2 --histogram' moments 'moments --histogram'; do
	streamkit $command -q --to prom odd >metrics
	same "promtool accepts $command" "$(grep -q '^streamkit_' metrics && promtool check metrics <metrics 2>&1 && echo valid)" valid
done

same 'mandoc accepts the man pages' "$(mandoc -Tlint -Wwarning "$root"/man/*.1 && echo valid)" valid
echo "$passed passed, 0 failed"
