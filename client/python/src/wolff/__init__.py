"""Client of the wolff cluster Monte Carlo server.

    client = wolff.connect()
    results = client.run(model="ising", size="64x64", temperature=[2.2, 2.3], samples=10_000)
    results.to_dataframe()
"""

from wolff.analysis import Analysis
from wolff.client import Client, Preview, connect
from wolff.curves import Collapse, Crossing, Crossings, Curve, Curves, PowerLaw, PowerLaws
from wolff.errors import (
    InvalidInput,
    JobFailed,
    LimitExceeded,
    NotFound,
    NotPermitted,
    OutOfRange,
    Timeout,
    Unavailable,
    WolffError,
    WolffWarning,
)
from wolff.estimate import Estimate
from wolff.job import Job, Jobs
from wolff.results import Results
from wolff.run import Run

__all__ = [
    "Analysis", "Client", "Collapse", "Crossing", "Crossings", "Curve", "Curves", "Estimate",
    "InvalidInput", "Job", "JobFailed", "Jobs", "LimitExceeded", "NotFound", "NotPermitted",
    "OutOfRange", "PowerLaw", "PowerLaws", "Preview", "Results", "Run", "Timeout", "Unavailable",
    "WolffError", "WolffWarning", "connect",
]
