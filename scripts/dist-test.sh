#!/usr/bin/env bash
# Puts hailer in a folder outside the checkout by each route, and has that copy do the main job with the real Claude Code.
# Usage: dist-test.sh [deb|wheel|tarball|cargo]...
set -euo pipefail
cd "$(dirname "$0")/.."
dist=$PWD/target/dist
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
tests=(
  claude::allow_runs_it_a_reason_reaches_the_model_and_a_reply_is_the_next_prompt
  voice::the_language_is_detected_or_fixed
)

# Leaves the program at PREFIX/bin/hailer. Usage: install_by ROUTE PREFIX
install_by() {
  case $1 in
    deb)
      lintian --fail-on error,warning "$dist"/*.deb
      # Unpacked, so that this machine stays as it is. `make system-test` installs it.
      dpkg-deb --fsys-tarfile "$dist"/*.deb | tar -x --strip-components=2 -C "$2"
      ;;
    wheel)
      python3 -m venv "$2"
      "$2/bin/pip" install --quiet --disable-pip-version-check --no-index "$dist"/*.whl
      ;;
    tarball)
      tar -xzf "$dist"/*.tar.gz --strip-components=1 -C "$2"
      ;;
    cargo)
      # The last commit. A debug build, since that finds most of its dependencies compiled for the tests.
      GGML_LLAMAFILE=ON cargo install --quiet --git "file://$PWD" --rev "$(git rev-parse HEAD)" --locked --debug \
        --target-dir target --root "$2"
      ;;
    *)
      echo "There is no route called $1." >&2
      exit 2
      ;;
  esac
}

[ $# -gt 0 ] || set -- deb wheel tarball cargo
for route in "$@"; do
  echo "By the route $route:"
  [ "$route" = cargo ] || (cd "$dist" && sha256sum --check --quiet SHA256SUMS)
  mkdir "$work/$route"
  install_by "$route" "$work/$route"
  HAILER_TEST_BINARY=$work/$route/bin/hailer cargo test --quiet --locked --test it -- --exact "${tests[@]}" | tee "$work/result"
  # A test that has been renamed would be left out in silence.
  grep -q " ${#tests[@]} passed" "$work/result"
done
