#!/usr/bin/env bash
# Checks, outside the checkout, the three ways in which users get isogloss: the packaged crates, the git repository, and
# the library as a dependency. The repository is taken as it is committed.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# Dependencies that the tests built are not built again.
export CARGO_TARGET_DIR=$root/target CARGO_PROFILE_DEV_DEBUG=false

runs_the_main_job() {
  "$1/bin/isogloss" apply "$root/examples/harbour.style.json" "$root/examples/harbour.geojson" --zoom 14 |
    grep -c '"layer"' | grep -qx 4
}

cd "$root"
cargo package --quiet --workspace --no-verify --allow-dirty --target-dir "$work/packaged"
cd "$work"
mkdir crates .cargo
echo '[patch.crates-io]' >.cargo/config.toml
for archive in packaged/package/*.crate; do
  tar -xzf "$archive" -C crates
  folder=$(basename "$archive" .crate)
  echo "${folder%-*} = { path = \"$work/crates/$folder\" }" >>.cargo/config.toml
done

echo 'From the packaged crates'
cargo install --quiet --debug --path crates/isogloss-cli-* --root from-crates
runs_the_main_job from-crates

echo "A new crate with the README's example"
cargo new --quiet --vcs none user
echo 'isogloss = "0.1"' >>user/Cargo.toml
cp crates/isogloss-cli-*/Cargo.lock user/
awk '/^```rust/ { inside = 1; next } /^```/ { inside = 0 } inside' "$root/README.md" >user/src/main.rs
(cd user && cargo run --quiet && ! cargo tree --edges normal | grep -E 'clap|rusqlite|rustyline')

echo 'From the repository'
rm -r .cargo
# Cargo would take the crates that it built from an earlier commit for fresh.
cargo clean --quiet --workspace --manifest-path "$root/Cargo.toml"
cargo install --quiet --debug --locked --git "file://$root" isogloss-cli --root from-git
runs_the_main_job from-git
