#!/usr/bin/python3
"""Runs the spin glass and the first-order transition of docs/traps.md, beside the known values."""

import argparse
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support import Sandbox  # noqa: E402
from timing import header, row  # noqa: E402

# The side, the realisations and the samples of each. The values are those of published.tsv.
GLASSES = [(4, 4000, 200, {"overlap_binder_ratio": "1.4924(55)"}),
           (6, 2000, 300, {"overlap_binder_ratio": "1.4859(46)", "ξ/L": "0.6362(33)"}),
           (8, 800, 500, {"ξ/L": "0.6446(35)"})]
POTTS_SIDES = [12, 16, 24, 32]
TRANSITION, LATENT_HEAT = 0.701232, 0.6960494


def run(wolff, **settings):
    job = wolff.submit(seed=1, **settings)
    wolff.spawn("wait", job).communicate()
    return wolff.json("results", job)["runs"][0]


def glasses(wolff):
    header("±J at T=1.1", "realisations", "measured", "published", "CPU s")
    for side, realizations, samples, known in GLASSES:
        result = run(wolff, model="ising", size=f"{side}^3", negative_bonds=0.5, temperature=1.1,
                     overlap=True, realizations=realizations, samples=samples)
        for name, value in known.items():
            stored, scale = ("overlap_correlation_length", side) if name == "ξ/L" else (name, 1)
            estimate = result["observables"][stored]
            row(f"L={side}, {name}", str(realizations),
                f"{estimate['mean'] / scale:.4f} ± {estimate['error'] / scale:.4f}", value,
                f"{result['cpu_seconds']:.0f}")
        print(*result["warnings"], sep="\n", end="", file=sys.stderr)


def distance_of_peaks(density, sites):
    """Of the two maxima of P(e) at the transition, each from a cubic through the top of ln P."""
    energies = np.array(density["energies"])
    log_p = np.array(density["log_density"]) - sites * energies / TRANSITION
    peaks = []
    for side in (energies < -1.3, energies > -1.3):
        smooth = np.convolve(log_p, np.ones(9) / 9, "same")
        smooth[:4] = smooth[-4:] = -np.inf
        top = side & (smooth > smooth[side].max() - 0.7)
        fine = np.linspace(energies[top][0], energies[top][-1], 1000)
        cubic = np.polynomial.Polynomial.fit(energies[top], log_p[top], 3)
        peaks.append(fine[cubic(fine).argmax()])
    return peaks[1] - peaks[0]


def latent_heat(wolff):
    header("Potts q=10", "energy", "distance of the peaks", "round trips", "CPU s")
    distances = []
    for side in POTTS_SIDES:
        result = run(wolff, model="potts", q=10, size=f"{side}^2", temperature=TRANSITION,
                     ensemble="multicanonical")
        walk, energy = result["multicanonical"], result["observables"]["energy"]
        distances.append(distance_of_peaks(walk["density_of_states"], side**2))
        row(f"L={side}", f"{energy['mean']:.4f} ± {energy['error']:.4f}", f"{distances[-1]:.3f}",
            str(walk["round_trips"]), f"{result['cpu_seconds']:.0f}")
    (_, limit), covariance = np.polyfit(1 / np.array(POTTS_SIDES), distances, 1, cov=True)
    print(f"Linear in 1/L: {limit:.3f} ± {covariance[1, 1] ** 0.5:.3f}; exactly {LATENT_HEAT}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["glasses", "latent_heat"])
    parser.add_argument("--threads", default=2)
    arguments = parser.parse_args()
    with Sandbox() as box:
        wolff = box.server("--threads", arguments.threads).wolff
        for table in (glasses, latent_heat):
            if arguments.only in (None, table.__name__):
                table(wolff)


if __name__ == "__main__":
    main()
