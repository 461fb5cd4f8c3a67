#!/usr/bin/env bash
# Checks the Rust that `cargo test` does not build: each cargo feature on its own, and the crates outside the workspace
# (fuzz targets, benchmarks, adapters).
set -euo pipefail
cd "$(dirname "$0")/.."
# One target folder and the workspace's profile, so that dependencies are compiled once.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$PWD/target} CARGO_PROFILE_DEV_DEBUG=false

step() {
  printf '\n-- [%ds] %s\n' "$SECONDS" "$*"
  "$@"
}

# The library's features turn on those of the crates that it is made of.
features=$(cargo metadata --no-deps --format-version 1 | node -p '
  const library = JSON.parse(fs.readFileSync(0, "utf8")).packages.find(({ name }) => name === "isogloss");
  Object.keys(library.features).filter((name) => name !== "default").join(" ")')
for feature in '' $features; do
  step cargo clippy --locked -p isogloss --no-default-features --features "$feature" -- -D warnings
done
step cargo clippy --locked --workspace --all-targets --all-features -- -D warnings
step cargo test --locked -p isogloss-core --features geojson --lib geojson_crate

# The fuzz targets keep no lock file, and start from the workspace's versions.
cp Cargo.lock fuzz/
manifests=$(git grep -l '^\[workspace\]' -- '*/Cargo.toml')
for manifest in $manifests; do
  step cargo fmt --manifest-path "$manifest" --check
  step cargo clippy --manifest-path "$manifest" --all-targets --all-features -- -D warnings
  step cargo build --manifest-path "$manifest"
done
