"""A number with its error, as the server estimated it."""

import math
from dataclasses import dataclass, fields
from typing import Any

from wolff.v1 import results_pb2


def number_or_nan(message: Any, name: str) -> float:
    return float(getattr(message, name)) if message.HasField(name) else math.nan


def _leading_place(number: float) -> int:
    """The power of ten of its first digit, once it is rounded to two."""
    return int(f"{number:.1e}".partition("e")[2])


def with_error(value: float, error: float) -> str:
    """Writes -1.42391 ± 0.00123 as -1.4239(12), as the command line does."""
    if not math.isfinite(value) or not 0 < error < math.inf:
        return f"{value:.7g}"
    first, last = _leading_place(max(abs(value), error)), _leading_place(error) - 1
    # An error below a double's resolution is rounding noise.
    if first - last > 14:
        return f"{value:.12g}"
    power = 0 if (first >= -4 if last <= 0 else first <= 5) else first
    decimals = power - last
    # Adding 0 turns -0 into 0.
    shown = f"{round(value / 10.0**power, decimals) + 0:.{max(decimals, 0)}f}"
    # The point stays only where the error's digits straddle it, as in 12.3(1.5).
    digits = f"{error:.1e}"[:3].replace(".", "." if decimals == 1 else "") + "0" * -decimals
    return f"{shown}({digits})" + (f"e{power}" if power else "")


@dataclass(frozen=True, repr=False)
class Estimate:
    """What is undefined is NaN. `error` is one standard deviation, and `tau` is in samples."""

    mean: float
    error: float
    tau: float
    tau_error: float
    tau_clusters: float
    tau_sweeps: float
    tau_sweeps_error: float
    effective_samples: float
    r_hat: float

    def __float__(self) -> float:
        return self.mean

    def __format__(self, spec: str) -> str:
        """A format such as .3f is the mean's."""
        return format(self.mean, spec) if spec else repr(self)

    def __repr__(self) -> str:
        return with_error(self.mean, self.error)


def to_estimate(message: results_pb2.Estimate) -> Estimate:
    return Estimate(*(number_or_nan(message, field.name) for field in fields(Estimate)))
