# shellcheck shell=sh
# Lets this mount namespace make files at a path without touching the host. The path's nearest existing folder is
# replaced by one in memory, with a link to each of the host's entries.
shadow_folder_of() {
  parent=${1%/*}
  until [ -d "${parent:-/}" ]; do parent=${parent%/*}; done
  stage=/run/ripbed/stage
  [ -n "$parent" ] && mkdir -p $stage && mount -n -t tmpfs tmpfs $stage && (
    cd $stage && mkdir .host && mount -n --rbind "$parent" .host || exit 1
    set --
    for entry in .host/* .host/.[!.]*; do [ -e "$entry" ] && [ "$entry" != .host/.host ] && set -- "$@" "$entry"; done
    [ $# = 0 ] || ln -s "$@" .
  ) && mount -n --move $stage "$parent"
}
