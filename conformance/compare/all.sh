#!/usr/bin/env bash
# Compares a binary with the outside suites in ../shared and with the reference engines.
# Usage: conformance/compare/all.sh BINARY
set -euo pipefail
isogloss=$(realpath "$1")
cd "$(dirname "$0")/../.."

step() {
  printf '\n-- [%ds] %s\n' "$SECONDS" "$*"
  "$@"
}

# Some skipped cases do not fail a run, but here none may be skipped.
passes_whole() {
  local report status=0
  report=$("$isogloss" conformance run "$@") || status=$?
  echo "$report"
  [ "$status" = 0 ] && grep -Eq '^isogloss +[1-9][0-9]* +0 +0 +0$' <<<"$report"
}

step passes_whole ../shared/suites/maplibre ../shared/cases
step node conformance/generate/style-schema.mjs --check
step node conformance/generate/sdk-support.mjs --check
step node conformance/generate/suite.mjs --check
for dialect in maplibre mapbox harp curve; do
  reference="reference=node conformance/adapters/$dialect.mjs"
  step "$isogloss" conformance run conformance/src/fuzz/rulings/recorded.jsonl --dialect "$dialect" --engine "$reference"
  step "$isogloss" conformance fuzz --dialect "$dialect" --count 4000 --engine "$reference"
done
for script in planted-faults rows check legacy harp sheets round-trips imports examples keys conversions maps sources report-page; do
  step node "conformance/compare/$script.mjs" "$isogloss"
done
step timeout 300 env ISOGLOSS="$isogloss" nvim --headless --clean -n -c 'luafile conformance/compare/editor.lua' </dev/null
