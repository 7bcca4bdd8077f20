#!/usr/bin/env bash
# Fuzzes each target in src/fuzz.rs for HAILER_FUZZ_SECONDS. Usage: fuzz.sh [TARGET...]
set -euo pipefail
cd "$(dirname "$0")/.."
out=target/fuzz
mkdir -p "$out"

# Only hailer's own code is instrumented, which stable Rust can do.
cargo rustc --locked --bin hailer --features fuzz -- --cfg fuzzing -C opt-level=1 -C debug-assertions=on \
  -C passes=sancov-module -C llvm-args=-sanitizer-coverage-level=3 -C llvm-args=-sanitizer-coverage-inline-8bit-counters \
  -C llvm-args=-sanitizer-coverage-pc-table -C llvm-args=-sanitizer-coverage-trace-compares
# After an unchanged build, the two are hard links to one file, which mv refuses.
rm -f "$out/fuzzer"
mv target/debug/hailer "$out/fuzzer"

[ $# -gt 0 ] || set -- tests/fuzz/*
for target in "${@##*/}"; do
  mkdir -p "$out/$target"
  if ! HAILER_FUZZ_TARGET=$target "$out/fuzzer" "$out/$target" "tests/fuzz/$target" -artifact_prefix="$out/$target-" \
    -max_total_time="${HAILER_FUZZ_SECONDS:-60}" -rss_limit_mb=1024 -timeout=5 -max_len=4096 2>"$out/$target.log"; then
    tail -n 40 "$out/$target.log"
    exit 1
  fi
  echo "$target: $(tail -n 1 "$out/$target.log")"
done
