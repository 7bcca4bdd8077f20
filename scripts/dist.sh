#!/usr/bin/env bash
# Builds the wheel, the tarball and, on Debian and Ubuntu, the .deb into target/dist, from one compile.
set -euo pipefail
cd "$(dirname "$0")/.."
out=target/dist
tools=target/packaging

# Each is named, since ggml's defaults change with SOURCE_DATE_EPOCH. src/voice/cpu.rs checks them before Whisper runs.
export GGML_NATIVE=OFF GGML_LLAMAFILE=ON
if [ "$(uname -m)" = x86_64 ]; then
  export GGML_SSE42=ON GGML_AVX=ON GGML_AVX2=ON GGML_FMA=ON GGML_F16C=ON GGML_BMI2=ON
fi
# Cargo does not compile Whisper again when those change, so this build shares no folder with `make build`.
export CARGO_TARGET_DIR=$PWD/target/portable CARGO_BUILD_BUILD_DIR=$PWD/target/portable
# A `-C target-cpu=native` of the builder's would tie the packages to this CPU.
export CARGO_ENCODED_RUSTFLAGS=

[ -x $tools/bin/pip ] || python3 -m venv $tools
$tools/bin/pip install --quiet --disable-pip-version-check maturin==1.16.0

rm -rf $out
$tools/bin/maturin build --release --out $out

# The other two take the very file that is in the wheel.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
python3 -m zipfile -e $out/*.whl "$work"
install -m 755 "$work"/hailer-*.data/scripts/hailer "$work/hailer"
scripts/pack.sh "$work/hailer" $out

(cd $out && shasum -a 256 hailer* | tee SHA256SUMS)
