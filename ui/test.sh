#!/bin/sh
# Runs the browser tests against a dslag binary.
# Needs Node 20 or later, and Debian's chromium, cockpit-ws and cockpit-bridge.
set -eu
DSLAG=$(realpath "${1:?usage: ui/test.sh PATH_OF_DSLAG}")
export DSLAG
cd "$(dirname "$0")"
[ -d node_modules ] || npm ci --no-audit --no-fund
node --test --test-concurrency=1 tests/*.test.js
