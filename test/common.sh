# What the tests against other programs share. They run from the project's root, after make.

root=$PWD
work=$(mktemp -d)
export PATH=$root:$PATH:/usr/sbin LC_ALL=C
servers=()
passed=0

finish() {
	[ ${#servers[@]} = 0 ] || { kill "${servers[@]}" 2>/dev/null; wait; } || true
	rm -rf "$work"
}
trap finish EXIT

# need PACKAGE... installs the Debian packages that are missing, without starting their services.
need() {
	local missing=() package sudo=
	for package; do
		dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
	done
	[ ${#missing[@]} -gt 0 ] || return 0
	[ "$(id -u)" = 0 ] || sudo=sudo
	local policy=/usr/sbin/policy-rc.d ours=
	[ -e $policy ] || { ours=yes; printf '#!/bin/sh\nexit 101\n' | $sudo tee $policy >/dev/null; $sudo chmod +x $policy; }
	local status=0
	$sudo apt-get update -qq &&
		$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null || status=$?
	[ -z "$ours" ] || $sudo rm $policy
	return $status
}

# serve COMMAND... starts a server that is stopped at the end.
serve() {
	"$@" >>"$work/servers.log" 2>&1 &
	servers+=($!)
}

# await COMMAND... waits up to 30 seconds for a command to succeed.
await() {
	local deadline=$((SECONDS + 30))
	while [ $SECONDS -lt $deadline ]; do
		"$@" >/dev/null 2>&1 && return
		sleep 0.1
	done
	echo "FAIL: never succeeded: $*" >&2
	tail -n 20 "$work/servers.log" >&2
	exit 1
}

# same WHAT GOT WANT
same() {
	[ -n "$3" ] && [ "$2" = "$3" ] || { printf 'FAIL: %s\n got: %s\nwant: %s\n' "$1" "$2" "$3" >&2; exit 1; }
	echo "ok: $1"
	passed=$((passed + 1))
}
