#!/usr/bin/env bash
# The life of the .deb on a fresh system. `make system-test` runs this as root in an emulated machine: never run it on yours.
set -Eeuo pipefail
# shellcheck source=tests/system/helpers.sh
. /mnt/helpers.sh
trap 'fail "line $LINENO: $BASH_COMMAND"' ERR
export DEBIAN_FRONTEND=noninteractive
config=/home/dev/.config/hailer/config.toml

step "install the earlier package, the hooks and the service"
apt-get install -qq /mnt/earlier.deb >/dev/null
[ "$(dev systemctl --user is-enabled hailer || true)" = disabled ]
dev mkdir -p shop bin .config/hailer
dev sh -c "umask 077; echo 'launch.folders = [\"~/shop\"]' >$config"
dev hailer install claude >/dev/null
has "$(dev hailer install service)" "The service is running"
[ "$(unit UnitFileState)" = enabled ]

step "answer a request"
ask "make check"
answer deny

step "upgrade, with a hook waiting"
ask "make deploy"
before=$(unit MainPID)
apt-get install -qq /mnt/hailer.deb >/dev/null
has "$(dev hailer doctor)" "warn  service"
report=$(dev hailer doctor --fix)
grep ' fix: ' <<<"$report"
has "$report" "restarted the service" "ok    claude hooks" "ok    start at login"
lacks "$report" "warn  service"
is_replaced "$before"
answer allow

step "kill -9, with a hook waiting"
ask "make clean"
before=$(unit MainPID)
kill -9 "$before"
wait_until is_replaced "$before"
answer allow

step "reload"
before=$(unit MainPID)
dev systemctl --user reload hailer
wait_until logged "reloaded the config"
[ "$(unit MainPID)" = "$before" ]

step "a tmux server that it starts outlives it, and has no restrictions"
printf '#!/bin/sh\nexec sleep infinity\n' >/home/dev/bin/claude
chmod 755 /home/dev/bin/claude
dev hailer new shop >/dev/null
read -r tmux agent < <(dev tmux list-panes -a -F '#{pid} #{pane_pid}')
dev systemctl --user restart hailer
is_replaced "$before"
for process in "$tmux" "$agent"; do
  has "$(cat "/proc/$process/status")" $'NoNewPrivs:\t0' $'Seccomp:\t0'
done
[ "$(readlink "/proc/$agent/ns/mnt")" = "$(readlink /proc/1/ns/mnt)" ]

step "the watchdog replaces a service that hangs, with a hook waiting"
logged "Watchdog timeout" && fail "the watchdog ended a service that was well"
ask "make install"
before=$(unit MainPID)
kill -STOP "$before"
wait_until test ! -e "/proc/$before"
wait_until is_replaced "$before"
wait_until logged "Watchdog timeout"
answer allow

if grep -qw avx2 /proc/cpuinfo; then
  step "with AVX2 and no AVX-512, only a model is missing for speech"
  lacks "$(cat /proc/cpuinfo)" avx512
  has "$(dev hailer doctor)" "voice: no model at"
else
  step "without AVX, speech is refused and the other ways are named"
  has "$(dev hailer doctor)" "voice: this CPU lacks"
  for command in "transcribe /etc/os-release" "setup voice"; do
    has "$(dev sh -c "hailer $command 2>&1; echo status \$?")" "AVX, AVX2, FMA" voice.url "from source" "status 1"
  done
fi

step "the package's own unit works too"
dev hailer uninstall service >/dev/null
[ "$(unit ActiveState) $(unit UnitFileState)" = "inactive disabled" ]
dev systemctl --user --quiet enable --now hailer
has "$(dev hailer doctor)" "ok    start at login: /usr/lib/systemd/user/hailer.service"

step "uninstall"
dev hailer uninstall claude >/dev/null
dev hailer uninstall service >/dev/null
apt-get purge -qq hailer >/dev/null
[ "$(jq -c . /home/dev/.claude/settings.json)" = "{}" ]
[ -z "$(pgrep -x hailer || true)" ]
[ -z "$(find /usr /etc /home/dev/.config/systemd -iname '*hailer*')" ]
[ -s $config ]
[ -s /home/dev/.local/state/hailer/hailer.db ]
kill -0 "$agent"
