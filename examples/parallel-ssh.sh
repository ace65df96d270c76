#!/usr/bin/env bash
# Summarizes a log that lies on each of several machines, and writes the union of their synopses.
#
#   parallel-ssh.sh HOSTS COMMAND [OPTION...] FILE... > all.sk
#   parallel-ssh.sh web-servers.txt distinct -f ip /var/log/nginx/access.log | streamkit show
#
# HOSTS lists one ssh login a line, and each machine has streamkit on its PATH. Only synopses cross
# the network. If any machine fails, nothing is written.
set -euo pipefail

hosts=$1
shift
synopses=$(mktemp)
trap 'rm -f "$synopses"' EXIT

# parallel keeps each job's output together, and as lines of text they cannot be mixed up.
parallel --nonall --sshloginfile "$hosts" --quote streamkit "$@" --armor </dev/null >"$synopses"
streamkit merge "$synopses"
