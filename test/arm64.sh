#!/usr/bin/env bash
# Runs the tests for arm64 under emulation, and checks that files cross between the architectures.
set -euo pipefail
. test/common.sh
need qemu-user
export CGO_ENABLED=0

mkdir "$work/arm64"
GOARCH=arm64 go build -o "$work/streamkit-arm64" ./cmd/streamkit
printf '#!/bin/sh\nexec qemu-aarch64 %s "$@"\n' "$work/streamkit-arm64" >"$work/arm64/streamkit"
chmod +x "$work/arm64/streamkit"

GOARCH=arm64 go test -exec qemu-aarch64 ./internal/...
# The kernel cannot start an arm64 test binary for each command, so native tests drive the emulated one.
STREAMKIT_BINARY=$work/arm64/streamkit go test -count=1 ./cmd/streamkit

# Each frozen file's command writes the same bytes on both, and each reads the other's alike.
export LOG=$root/testdata/access.log f=f
on() { (rm -rf "$work/run" && mkdir "$work/run" && cd "$work/run" && cp "$3" f && PATH=$1:$PATH bash -eo pipefail -c "$2" </dev/null); }
while IFS= read -r line; do
	name=${line%% :: *} make=${line#* :: } check=${line##* :: }
	on "$root" "${make% :: *}" /dev/null >"$work/native.sk"
	on "$work/arm64" "${make% :: *}" /dev/null >"$work/arm64.sk"
	same "$name gives the same answers" "$(on "$root" "$check" "$work/arm64.sk")" "$(on "$work/arm64" "$check" "$work/native.sk")"
	[[ $name = *resume ]] || same "$name has the same bytes" "$(cksum <"$work/arm64.sk")" "$(cksum <"$work/native.sk")"
done <testdata/compat/v1/cases
echo "$passed passed, 0 failed"
