#!/bin/sh
# Type-checks and lints the pages. Needs Node 20 or later.
set -eu
cd "$(dirname "$0")"
[ -d node_modules ] || npm ci --no-audit --no-fund
npx --no-install tsc -p .
npx --no-install eslint --max-warnings 0 .
npx --no-install prettier --log-level warn --check "**/*.{js,ts}"
