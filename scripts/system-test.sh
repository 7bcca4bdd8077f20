#!/usr/bin/env bash
# Runs tests/system/run.sh against the .deb in target/dist, on a recent CPU and on the first x86-64.
# It upgrades from the .deb that HAILER_EARLIER_DEB names, or else from the same one under a lower version number.
set -euo pipefail
cd "$(dirname "$0")/.."
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
chmod 755 "$folder"
cp tests/system/*.sh "$folder"
cp target/dist/hailer_*_amd64.deb "$folder/hailer.deb"

if [ -n "${HAILER_EARLIER_DEB:-}" ]; then
  cp "$HAILER_EARLIER_DEB" "$folder/earlier.deb"
else
  dpkg-deb --raw-extract "$folder/hailer.deb" "$folder/earlier"
  sed -i '/^Version:/s/$/~earlier/' "$folder/earlier/DEBIAN/control"
  dpkg-deb --root-owner-group -Znone --build "$folder/earlier" "$folder/earlier.deb" >/dev/null
  rm -r "$folder/earlier"
fi

for cpu in max qemu64; do
  echo "On the CPU $cpu:"
  scripts/fresh-debian.sh "$folder" $cpu
done
