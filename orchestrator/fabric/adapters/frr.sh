#!/bin/sh
# Runs FRR in a node. It applies ./frr.commands at each SIGUSR1, and ends when ripd does. ./frr.sockets names the
# folder of its sockets, and ./frr.bfd asks for bfdd.
# Usage: frr.sh RUNTIME FOLDERS, where FOLDERS are searched for the daemons after PATH. It needs shadow-folder.sh.
runtime=$1
cd "${0%/*}" || exit 1
program=$(PATH=$PATH:$2 && command -v ripd) || { echo 'frr: there is no ripd' >&2; exit 1; }
home=${program%/*}

# FRR's folders are fixed when it is built. Before 9.2 the flags named them, and since then they name their parents.
flags=$("$program" --version 2>&1)
flag() {
  case $flags in
    *"'--$1="*) value=${flags##*"'--$1="} && value=${value%%"'"*} ;;
    *) value=$2 ;;
  esac
  case $value in
    '${prefix}'*) echo "$prefix${value#*\}}" ;;
    *) echo "$value" ;;
  esac
}
prefix=$(flag prefix /usr/local)
etc=$(flag sysconfdir "$prefix/etc")
var=$(flag localstatedir "$prefix/var")
case $var in
  */frr) sockets=$var var=${var%/run/frr} ;;
  *) sockets=$(flag runstatedir "$var/run")/frr ;;
esac
case $sockets in /var/run/*) sockets=${sockets#/var} ;; esac
etc=${etc%/frr}/frr

# Gives this node an empty folder in place of the host's. One that the host lacks cannot be mounted on.
make_private() {
  if [ -d "$1" ]; then mount -n -t tmpfs tmpfs "$1"; else shadow_folder_of "$1" && mkdir -p "$1"; fi
}

# On netns the files are the host's, and only this node sees these mounts. They last when FRR is started again.
if [ "$runtime" = netns ] && [ ! -e frr.mounted ]; then
  # FRR requires its user to be in the group frrvty, and vtysh requires PAM to know the user. A node has only root.
  printf 'root:x:0:\nfrrvty:x:0:root\n' >group && mount -n --bind group /etc/group
  if [ -f /etc/pam.d/frr ]; then
    printf '%s sufficient pam_permit.so\n' auth account >pam && mount -n --bind pam /etc/pam.d/frr
  fi
  [ -d "$etc" ] && existing=$etc
  for folder in /var/tmp/frr "${var:-/var}/lib/frr" "$sockets" ${existing:+"$existing"}; do
    case $folder in /run/*) continue ;; esac
    make_private "$folder" || { echo "frr: cannot keep FRR out of the host's $folder" >&2; exit 1; }
  done
  : >frr.mounted
fi

# A package gives its folders to the user frr, and a container's root has no right to write in another user's. So
# nothing here needs them. The vtysh.conf in FRR's own place only spares the user's vtysh a warning.
rmdir "$sockets" 2>/dev/null
mkdir -p "$sockets" frr.etc && rm -f "$sockets"/* || exit 1
: >frr.etc/vtysh.conf
if [ "$runtime" = docker ]; then
  mkdir -p "$etc"
  [ -w "$etc" ] || mount -n -t tmpfs tmpfs "$etc"
fi 2>/dev/null
true 2>/dev/null >"$etc/vtysh.conf"
(cd "$sockets" && pwd -P) >frr.sockets

start() {
  "$home/$1" --user root --group root --vty_port 0 --vty_socket "$sockets" --log stdout --log-level errors >&2 &
  until [ -S "$sockets/$1.vty" ]; do
    kill -0 $! || exit 1
    sleep 0.01
  done
  started="$started $!"
}
[ -x "$home/mgmtd" ] && start mgmtd
start zebra
start ripd
ripd=$!

configure() {
  if [ -e frr.bfd ] && [ ! -S "$sockets/bfdd.vty" ]; then start bfdd; fi
  VTYSH_HISTFILE=/dev/null vtysh --config_dir "$PWD/frr.etc" --vty_socket "$sockets" --inputfile frr.commands >frr.answer 2>&1
  echo $? >frr.status
  echo 'frr: configured' >&2
}
trap 'kill $ripd' TERM
trap configure USR1
echo 'frr: ready' >&2
while kill -0 $ripd 2>/dev/null; do
  wait $ripd
  status=$?
done
for pid in $started; do kill "$pid" 2>/dev/null; done
wait
exit "${status:-1}"
