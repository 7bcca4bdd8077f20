#!/usr/bin/env bash
# Installs the system packages that are missing. Usage: packages.sh build|test|dist|dist-test|system-test
set -euo pipefail

packages=(build-essential cmake libclang-dev tmux git ca-certificates curl)
if [ "${1:-build}" = test ]; then
  packages+=(systemd openssl shellcheck python3-venv ffmpeg espeak-ng pocketsphinx-testdata libfaketime oathtool chromium fonts-noto-color-emoji fonts-wqy-microhei)
  command -v npm >/dev/null || packages+=(nodejs npm)
fi
case "${1:-build}" in
  dist) packages+=(python3-venv dpkg-dev) ;;
  dist-test) packages+=(lintian) ;;
  system-test) packages+=(qemu-system-x86 mmdebstrap genext2fs e2fsprogs uidmap debian-archive-keyring) ;;
esac

if command -v apt-get >/dev/null; then
  missing=()
  for package in "${packages[@]}"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  if [ ${#missing[@]} -gt 0 ]; then
    echo "Installing ${missing[*]}"
    as_root=(env DEBIAN_FRONTEND=noninteractive)
    [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"
  fi
else
  for program in cmake tmux; do
    command -v "$program" >/dev/null || { echo "Install $program with your package manager, then try again." >&2; exit 1; }
  done
fi

# Debian's own Rust is too old.
if ! command -v cargo >/dev/null; then
  echo "Installing Rust with rustup"
  curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs | sh -s -- -y
fi
