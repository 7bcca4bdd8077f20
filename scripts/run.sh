#!/usr/bin/env bash
# Starts the release build, offering setup first when there is no config and someone is there to answer.
set -euo pipefail
hailer="${CARGO_TARGET_DIR:-$(dirname "$0")/../target}/release/hailer"
config="${HAILER_HOME:-${XDG_CONFIG_HOME:-$HOME/.config}/hailer}/config.toml"

if [ -t 0 ] && [ ! -e "$config" ]; then
  read -r -p "Connect your phone now? [Y/n] " answer
  case "$answer" in
    "" | [Yy]*) "$hailer" setup ;;
  esac
fi

# Setup may have started it as a service.
"$hailer" status 2>/dev/null || exec "$hailer" serve
[ ! -t 1 ] || "$hailer" web || true
