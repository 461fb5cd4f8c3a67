#!/usr/bin/env bash
# Holds a binary to the outside suites in ../shared and to the reference engines. Usage: scripts/compare-all.sh BINARY
set -euo pipefail
isogloss=$(realpath "$1")
cd "$(dirname "$0")/.."

step() {
  printf '\n-- [%ds] %s\n' "$SECONDS" "$*"
  "$@"
}

# A skipped case does not fail a run, but here none may be skipped.
passes_whole() {
  "$isogloss" conformance run "$@" | tee /dev/stderr | grep -Eq '^isogloss +[1-9][0-9]* +0 +0 +0$'
}

step passes_whole ../shared/suites/maplibre ../shared/cases
step node scripts/style-schema.mjs --check
step node scripts/sdk-support.mjs --check
step node conformance/scripts/suite.mjs --check
for dialect in maplibre mapbox harp curve; do
  step "$isogloss" conformance fuzz --dialect "$dialect" --count 4000 \
    --engine "reference=node conformance/adapters/$dialect.mjs"
done
for script in rows check legacy harp sheets round-trips conversions; do
  step node "scripts/compare-$script.mjs" "$isogloss"
done
step node scripts/render-maps.mjs "$isogloss"
step node conformance/scripts/test-page.mjs "$isogloss"
