#!/usr/bin/env bash
# Adds the new lines of a log to a count of its clients by day, and publishes the count for
# node_exporter. Run it as often as you like:
#
#   */5 * * * *  cron.sh /var/log/nginx/access.log /var/lib/streamkit
#
# The pattern takes in the rotated and compressed logs, so lines written just before a rotation count too.
set -euo pipefail

log=$1 folder=$2
trap 'rm -f "$folder/clients.prom.$$"' EXIT
streamkit distinct --from clf -f ip --time time --per 1d --state "$folder/clients.sk" --resume \
	--to prom "$log"* >"$folder/clients.prom.$$"
mv "$folder/clients.prom.$$" "$folder/clients.prom"
