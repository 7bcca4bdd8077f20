#!/usr/bin/env bash
# Installs the real agents and the independent checkers into target/tools, once for each change to their lists.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/packages.sh test
tools=target/tools
mkdir -p "$tools"

if ! cmp -s tests/tools/package.json "$tools/package.done"; then
  cp tests/tools/package.json "$tools/package.json"
  npm install --prefix "$tools" --ignore-scripts --no-audit --no-fund --no-package-lock
  cp tests/tools/package.json "$tools/package.done"
fi

if ! cmp -s tests/tools/requirements.txt "$tools/requirements.done"; then
  python3 -m venv "$tools/python"
  "$tools/python/bin/pip" install --quiet -r tests/tools/requirements.txt
  cp tests/tools/requirements.txt "$tools/requirements.done"
fi

# Unpacked, not installed: the package would start a server of its own.
if [ ! -x "$tools/debian/usr/sbin/nats-server" ]; then
  mkdir -p "$tools/debian"
  (
    cd "$tools/debian"
    if ! apt-get download -qq nats-server 2>/dev/null; then
      if [ "$(id -u)" = 0 ]; then apt-get update -qq; else sudo apt-get update -qq; fi
      apt-get download -qq nats-server
    fi
    dpkg-deb -x nats-server_*.deb .
  )
fi

scripts/test-model.sh
