#!/bin/bash
# Installs what the tests need, builds everything, and runs all the tests.
set -euo pipefail
cd "$(dirname "$0")/.."

deploy/packages.sh build package test
cmake --preset test --log-level=WARNING >/dev/null
cmake --build --preset test --parallel "$(nproc)"
ctest --preset test --parallel "$(nproc)"
# Debian's Python packages belong to this interpreter, which may not be first on PATH.
/usr/bin/python3 -m pytest --numprocesses 2 --dist loadfile
