#!/usr/bin/env bash
# Runs FOLDER/run.sh as root on a fresh Debian with a real systemd, in an emulated machine with no network. The machine
# has FOLDER at /mnt, and a user `dev` whose user manager runs. Usage: fresh-debian.sh FOLDER CPU
set -euo pipefail
folder=$(realpath "$1") cpu=$2
cd "$(dirname "$0")/.."
cache=target/fresh-debian
PATH=$PATH:/usr/sbin

build_system() {
  local packages=systemd-sysv,udev,dbus-user-session,libpam-systemd,linux-image-cloud-amd64,tmux,procps,ca-certificates,jq
  local suite=stable sources=()
  # The same release as this machine's, whose C library the binary was built for.
  if [ -e /etc/apt/sources.list.d/debian.sources ]; then
    suite=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release) sources=(/etc/apt/sources.list.d/debian.sources)
  fi
  rm -rf $cache && mkdir -p $cache
  # shellcheck disable=SC2016 # mmdebstrap sets $1.
  mmdebstrap --quiet --variant=minbase --include=$packages \
    --customize-hook='upload tests/system/test.service /etc/systemd/system/test.service' \
    --customize-hook='chroot "$1" useradd --create-home --uid 1000 --shell /bin/bash dev' \
    --customize-hook='install -D /dev/null "$1/var/lib/systemd/linger/dev"' \
    --customize-hook='chroot "$1" systemctl --quiet enable test.service' \
    --customize-hook='chroot "$1" systemctl --quiet mask serial-getty@ttyS0.service' \
    --customize-hook="download /vmlinuz $cache/vmlinuz" \
    --customize-hook="download /initrd.img $cache/initrd.img" \
    "$suite" $cache/root.ext2 "${sources[@]}"
  resize2fs -f $cache/root.ext2 2G >/dev/null 2>&1
  echo "$recipe" >$cache/recipe
}

recipe=$(declare -f build_system | cat - tests/system/test.service | sha256sum)
[ "$(cat $cache/recipe 2>/dev/null)" = "$recipe" ] || build_system

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mke2fs -q -t ext4 -d "$folder" "$work/folder.img" 1G >/dev/null
# Emulated, since only then is an instruction that the CPU lacks sure to fault. -snapshot keeps the system fresh.
# -icount has its clock follow the work done, or on a busy host every hook would run out of patience.
timeout --foreground 3600 qemu-system-x86_64 -accel tcg -icount shift=0 -cpu "$cpu" -m 1024 \
  -nic none -display none -serial stdio -no-reboot \
  -snapshot -drive file=$cache/root.ext2,format=raw,if=virtio -drive "file=$work/folder.img,format=raw,if=virtio" \
  -kernel $cache/vmlinuz -initrd $cache/initrd.img \
  -append 'root=/dev/vda rw console=ttyS0 quiet systemd.show_status=0' </dev/null | sed -u 's/\r//g' | tee "$work/output"
grep -q 'exit status 0$' "$work/output"
