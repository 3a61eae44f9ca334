#!/bin/bash
# The package's scripts have the names that dpkg requires, with no .sh.
set -euo pipefail
cd "$(dirname "$0")/.."

shellcheck deploy/debian/{postinst,postrm,prerm}
