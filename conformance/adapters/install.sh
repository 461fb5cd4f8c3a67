#!/usr/bin/env bash
# Installs every engine that an adapter in this folder drives. Needs Node and Rust.
set -euo pipefail
cd "$(dirname "$0")/.."
npm ci
cargo build --release --locked --manifest-path adapters/maplibre-expr/Cargo.toml \
  --target-dir adapters/maplibre-expr/target
