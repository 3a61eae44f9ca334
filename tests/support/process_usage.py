"""What a process has used, from /proc."""

import os
import re
from pathlib import Path


def cpu_seconds(process):
    # The fields follow the program's name, which may hold spaces and brackets.
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def peak_megabytes(process):
    return _megabytes(process, "VmHWM")


def resident_megabytes(process):
    return _megabytes(process, "VmRSS")


def _megabytes(process, field):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.search(field + r":\s*(\d+)", status)[1]) * 1024 / 1e6
