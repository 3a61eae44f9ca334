#!/bin/bash
# Installs what the programs need, builds them, and makes build/wolff_VERSION_ARCH.deb.
set -euo pipefail
cd "$(dirname "$0")/.."

deploy/packages.sh build package
cmake --preset release --log-level=WARNING >/dev/null
cmake --build --preset release --parallel "$(nproc)" --target wolff wolffd
cpack --config build/CPackConfig.cmake -B build
