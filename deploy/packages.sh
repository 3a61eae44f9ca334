#!/bin/bash
# Installs the Debian packages that are listed in deploy/packages/NAME.txt and are missing.
# usage: packages.sh NAME...
set -euo pipefail

# What a package provides counts: gnuplot-qt provides gnuplot-nox, which would replace it.
present=$(dpkg-query -W -f '${db:Status-Status} ${Package} ${Provides}\n' |
  sed -n 's/^installed //p' | tr ', ' '\n')

missing=()
for list in "$@"; do
  while read -r package _ || [[ -n $package ]]; do
    [[ -z $package || $package == '#'* ]] && continue
    grep -qxF -- "$package" <<<"$present" || missing+=("$package")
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
  apt-get install -y -qq --no-install-recommends --no-remove "${missing[@]}" >&2 </dev/null
