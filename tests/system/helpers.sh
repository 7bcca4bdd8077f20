# shellcheck shell=bash
# What run.sh is written in.

# Runs a command as the ordinary user.
dev() {
  setpriv --reuid dev --regid dev --init-groups env -i -C /home/dev HOME=/home/dev USER=dev LANG=C.UTF-8 \
    PATH=/home/dev/bin:/usr/bin:/bin XDG_RUNTIME_DIR=/run/user/1000 "$@"
}

step() {
  echo "[${SECONDS}s] $*"
}

fail() {
  echo "FAILED: $*"
  journalctl --no-pager --lines 40 _UID=1000
  exit 1
} >&2

# Usage: has TEXT PART...
has() {
  local part
  for part in "${@:2}"; do
    [[ $1 == *"$part"* ]] || fail "'$part' is not in: $1"
  done
}

# Usage: lacks TEXT PART
lacks() {
  [[ $1 != *"$2"* ]] || fail "'$2' is in: $1"
}

wait_until() {
  local deadline=$((SECONDS + 150))
  until "$@" >/dev/null 2>&1; do
    [ $SECONDS -lt $deadline ] || fail "timed out waiting for: $*"
    sleep 0.5
  done
}

unit() {
  dev systemctl --user show --value --property "$1" hailer
}

# Usage: is_replaced PID
is_replaced() {
  [ "$(unit ActiveState)" = active ] && [ "$(unit MainPID)" != "$1" ]
}

logged() {
  journalctl --quiet --no-pager --grep "$1" _UID=1000
}

pending_id() {
  dev hailer pending --json | jq -er 'select(length == 1) | .[0].id'
}

# Runs the installed hook line as Claude Code would, and leaves it waiting. Usage: ask COMMAND
ask() {
  local line
  line=$(jq -r '.hooks.PermissionRequest[0].hooks[0].command' /home/dev/.claude/settings.json)
  jq -n --arg command "$1" '{hook_event_name: "PermissionRequest", session_id: "one", cwd: "/home/dev/shop",
    tool_name: "Bash", tool_input: {$command}}' | dev sh -c "$line" >/tmp/decision &
  hook=$!
  wait_until pending_id
}

# The waiting hook must print this answer. Usage: answer allow|deny
answer() {
  dev hailer "$1" "$(pending_id)" >/dev/null
  wait "$hook"
  has "$(jq -r .hookSpecificOutput.decision.behavior /tmp/decision)" "$1"
}
