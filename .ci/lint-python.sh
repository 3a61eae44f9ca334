#!/bin/bash
# Checks the Python package's types, with the code that its build generates.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cp -rL client/python "$scratch"
cd "$scratch/python"
env -u PYTHONDONTWRITEBYTECODE /usr/bin/python3 -W ignore setup.py --quiet build_py --build-lib built
cd built
/usr/bin/python3 -m mypy --config-file ../pyproject.toml --package wolff
