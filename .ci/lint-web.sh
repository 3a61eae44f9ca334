#!/bin/bash
# Lints and type-checks the web page.
set -euo pipefail
cd "$(dirname "$0")/../client/web"

# A Node.js from elsewhere than Debian does not look in Debian's folder of modules.
export NODE_PATH=/usr/share/nodejs
/usr/bin/eslint --format unix --max-warnings 0 .
/usr/bin/tsc --project .
