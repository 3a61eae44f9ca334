"""A number with its error, as the server estimated it."""

import math
from dataclasses import dataclass, fields
from typing import Any

from wolff.v1 import results_pb2


def number_or_nan(message: Any, name: str) -> float:
    return float(getattr(message, name)) if message.HasField(name) else math.nan


def with_error(value: float, error: float) -> str:
    """Writes -1.42391 ± 0.00123 as -1.4239(12)."""
    if not math.isfinite(value) or not 0 < error < math.inf:
        return f"{value:.6g}"
    digits, exponent = f"{error:.1e}".replace(".", "").split("e")
    decimals = 1 - int(exponent)
    largest = max(abs(value), error)
    if decimals >= 0 and largest >= 1e-4:
        return f"{value:.{decimals}f}({digits})"
    power = max(math.floor(math.log10(largest)), int(exponent))
    return f"{value / 10.0**power:.{decimals + power}f}({digits})e{power}"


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

    def __repr__(self) -> str:
        return with_error(self.mean, self.error)


def to_estimate(message: results_pb2.Estimate) -> Estimate:
    return Estimate(*(number_or_nan(message, field.name) for field in fields(Estimate)))
