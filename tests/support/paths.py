"""Where the checkout, the programs and the test data are."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests" / "data"
BIN_DIR = Path(os.environ.get("WOLFF_BIN_DIR", ROOT / "build" / "bin")).resolve()
