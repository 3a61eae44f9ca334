#!/bin/bash
# Installs the Debian packages that are listed in deploy/packages/NAME.txt and are missing.
# usage: packages.sh NAME...
set -euo pipefail

missing=()
for list in "$@"; do
  while read -r package _; do
    [[ -z $package || $package == '#'* ]] && continue
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done <"$(dirname "$0")/packages/$list.txt"
done
((${#missing[@]})) || exit 0

echo "Installing ${missing[*]}" >&2
as_root=()
if ((EUID != 0)); then
  command -v sudo >/dev/null || { echo "Install them as root, then try again." >&2; exit 1; }
  as_root=(sudo)
fi
"${as_root[@]}" apt-get update -qq >&2
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
  apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
