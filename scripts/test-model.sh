#!/usr/bin/env bash
# Builds the tests' Whisper models in target/tools, from the weights that OpenAI publishes on Hugging Face.
# With --bench, it also builds the folder that faster-whisper reads in `make bench`.
set -euo pipefail
cd "$(dirname "$0")/.."
tools=target/tools

# Usage: build FORMAT MODEL NAME SHA256 [FILE], where FILE is the one to check if NAME is a folder
build() {
  [ ! -e "$tools/$3" ] || return 0
  "$tools/python/bin/python" tests/tools/convert_whisper.py "$1" "openai/$2" "$tools/$3.part"
  echo "$4  $tools/$3.part${5:+/$5}" | sha256sum --check --quiet
  mv "$tools/$3.part" "$tools/$3"
}

build ggml whisper-base ggml-base.bin 60ed5bc3dd14eea856493d334349b405782ddcaf0028d4b5df4088345fba2efe
# The tiny model is the one that repeats a short note.
build ggml whisper-tiny ggml-tiny.bin be07e048e1e599ad46341c8d2a135645097a538221678b7acdd1b1919c6e1b21

if [ "${1:-}" = --bench ]; then
  build ct2 whisper-base ct2-base 905e5bf8336bcc625ba4e33498d675a4b935504118c594d868c36e91a60c1a57 model.bin
fi
