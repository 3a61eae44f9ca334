#!/bin/bash
# Installs what the programs need, builds them, and runs `wolff` with the arguments given.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)

"$root/deploy/packages.sh" build
(
  cd "$root"
  cmake --preset release --log-level=WARNING >/dev/null
  cmake --build --preset release --parallel "$(nproc)" --target wolff wolffd
) >&2
exec "$root/build/bin/wolff" "$@"
