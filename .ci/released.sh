#!/usr/bin/env bash
# Checks that what the first release promised still holds: the program, sheets and cases of ../shared/released.
# It uses the debug build, so after `cargo build` it takes seconds.
set -euo pipefail
cd "$(dirname "$0")/.."
export PROJECT=$PWD SHARED=$PWD/../shared
released=$SHARED/released
target=${CARGO_TARGET_DIR:-target}/debug

fail() {
  echo "released: $*" >&2
  exit 1
}

for file in api.rs rows.json cases.jsonl; do
  [ -s "$released/$file" ] || fail "$released/$file is missing"
done

# api.rs is linked with the libraries of the workspace's own build. As a crate of its own it would compile them again.
artifacts=$(cargo build --locked --message-format json-render-diagnostics)
externs=()
for crate in isogloss isogloss_conformance serde_json; do
  externs+=(--extern "$crate=$(grep -Eo "[^\"]*/lib$crate(-[0-9a-f]+)?\.rlib" <<<"$artifacts")")
done
rustc --edition 2024 -L "dependency=$target/deps" "${externs[@]}" "$released/api.rs" -o "$target/released-api"
printed=$("$target/released-api")
[ "$printed" = ok ] || fail "api.rs printed: $printed"
echo 'api.rs: ok'

pins=$(node -e '
  for (const pin of JSON.parse(fs.readFileSync(0, "utf8"))) console.log(pin.sheet, pin.tile, pin.zoom, pin.sha256);
' <"$released/rows.json")
[ -n "$pins" ] || fail 'rows.json lists no sheet'
while read -r sheet tile zoom hash; do
  found=$("$target/isogloss" apply "$released/$sheet" "$SHARED/$tile" --zoom "$zoom" | sha256sum)
  [ "${found%% *}" = "$hash" ] || fail "$sheet gives other rows than rows.json pins"
  echo "$sheet: the same rows"
done <<<"$pins"

# A skipped case does not fail a run, so the passes are counted.
cases=$(grep -c . "$released/cases.jsonl")
report=$("$target/isogloss" conformance run "$released/cases.jsonl") || fail "$report"
grep -Eq "^isogloss +$cases +0 +0 +0$" <<<"$report" || fail "not all $cases cases passed: $report"
echo "cases.jsonl: all $cases passed"
