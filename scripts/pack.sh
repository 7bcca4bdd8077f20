#!/usr/bin/env bash
# Packs a built hailer as a tarball and, where there is dpkg, as a .deb. Usage: pack.sh BINARY FOLDER
set -euo pipefail
umask 022
mkdir -p "$2"
hailer=$(realpath "$1") out=$(realpath "$2")
cd "$(dirname "$0")/.."
version=$("$hailer" --version | cut -d' ' -f2)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Usage: put FILE, with its content on stdin
put() {
  mkdir -p "$(dirname "$1")"
  cat >"$1"
}

copyright() {
  cat LICENSE
  printf '\nThe program is built with these crates, each under its own licence. Their sources are on crates.io.\n\n'
  cargo tree --locked --edges normal,no-proc-macro --prefix none --no-dedupe --format '{p}: {l}' | grep -v '^hailer ' | sort -u
}

# Usage: lay_out PREFIX
lay_out() {
  put "$1/bin/hailer" <"$hailer"
  chmod 755 "$1/bin/hailer"
  "$hailer" man "$1/share/man/man1"
  gzip -9n "$1"/share/man/man1/*.1
  "$hailer" completions bash | put "$1/share/bash-completion/completions/hailer"
  "$hailer" completions fish | put "$1/share/fish/vendor_completions.d/hailer.fish"
  "$hailer" completions zsh | put "$1/share/zsh/site-functions/_hailer"
  copyright | put "$1/share/doc/hailer/copyright"
  put "$1/share/doc/hailer/examples/config.toml" <config.example.toml
}

# Debian's own variables, or else the author of the last commit.
maintainer() {
  echo "${DEBFULLNAME:-$(git log -1 --format=%an)} <${DEBEMAIL:-$(git log -1 --format=%ae)}>"
}

# Usage: libraries PROGRAM
libraries() {
  local found
  # It runs only beside a debian/control, even an empty one.
  put "$work/debian/control" </dev/null
  found=$(cd "$work" && dpkg-shlibdeps -O "$1") || return
  # build.rs packs the relocations. That needs glibc 2.36, which dpkg-shlibdeps does not see.
  if [[ $(readelf --version-info "$1") == *GLIBC_ABI_DT_RELR* ]]; then
    found=$(sed -E 's/libc6 \(>= 2\.3[0-5]\)/libc6 (>= 2.36)/' <<<"$found")
  fi
  echo "${found#shlibs:Depends=}"
}

# Usage: build_deb PREFIX
build_deb() {
  local root=$work/deb control depends packager
  mkdir -p "$root/DEBIAN"
  cp -R "$1" "$root/usr"
  depends=$(libraries "$root/usr/bin/hailer")
  packager=$(maintainer)
  printf '\nThe longer licences are in full in /usr/share/common-licenses/Apache-2.0 and /usr/share/common-licenses/MPL-2.0.\n' \
    >>"$root/usr/share/doc/hailer/copyright"
  mv "$root"/usr/share/zsh/{site-functions,vendor-completions}
  sed 's|%h/.cargo/bin/hailer|/usr/bin/hailer|' systemd/hailer.service | put "$root/usr/lib/systemd/user/hailer.service"
  printf 'hailer (%s) unstable; urgency=medium\n\n  * Release %s.\n\n -- %s  %s\n' \
    "$version" "$version" "$packager" "$(git log -1 --format=%cD)" | gzip -9n >"$root/usr/share/doc/hailer/changelog.gz"

  control=$(<packaging/control)
  control=${control/@VERSION@/$version}
  control=${control/@ARCHITECTURE@/$(dpkg --print-architecture)}
  control=${control/@MAINTAINER@/"$packager"}
  control=${control/@SIZE@/$(du -sk "$root/usr" | cut -f1)}
  echo "${control/@DEPENDS@/$depends}" >"$root/DEBIAN/control"
  (cd "$root" && find usr -type f -exec md5sum {} + | sort -k2 >DEBIAN/md5sums)
  dpkg-deb --root-owner-group -Zxz --build "$root" "$out"
}

name=hailer-$version-$(rustc --print host-tuple)
lay_out "$work/$name"
owner=(--owner=0 --group=0)
[ "$(uname)" != Darwin ] || owner=(--uid 0 --gid 0)
tar "${owner[@]}" -czf "$out/$name.tar.gz" -C "$work" "$name"
if command -v dpkg-shlibdeps >/dev/null; then build_deb "$work/$name"; fi
