#!/usr/bin/python3
"""Exact averages for the lattices, fields and observables that exact.tsv leaves out.

Run it to rewrite more_exact.tsv. It shares nothing with the engine: bonds join the sites that are
nearest in space, and every state is summed. Angles are summed on a grid, which converges faster
than any power.
"""
import itertools
from pathlib import Path

import numpy as np

import exact

SKEW = np.array([[1, 0], [0.5, np.sqrt(3) / 2]])
CELLS = {
    "triangular": (SKEW, [[0, 0]]),
    "honeycomb": (SKEW, [[0, 0], [1 / 3, 1 / 3]]),
    "kagome": (SKEW, [[0, 0], [0.5, 0], [0, 0.5]]),
    "bcc": (np.eye(3), [[0, 0, 0], [0.5, 0.5, 0.5]]),
    "fcc": (np.eye(3), [[0, 0, 0], [0, 0.5, 0.5], [0.5, 0, 0.5], [0.5, 0.5, 0]]),
}


class Lattice:
    """Bonds are (i, j, weight, displacement), with one for each periodic image."""

    def __init__(self, name, size, periodic=None, weight=lambda displacement: 1):
        self.axes, basis = CELLS.get(name, (np.eye(len(size)), [[0] * len(size)]))
        self.size = np.array(size)
        periodic = [True] * len(size) if periodic is None else periodic
        cells = [cell[::-1] for cell in itertools.product(*map(range, size[::-1]))]
        self.places = np.array([np.add(cell, site) for cell in cells for site in basis])
        self.positions = self.places @ self.axes
        images = itertools.product(*[(-1, 0, 1) if wraps else (0,) for wraps in periodic])
        shifts = [np.multiply(image, size) @ self.axes for image in images]
        pairs = [(i, j, self.positions[j] + shift - self.positions[i]) for shift in shifts
                 for i, j in itertools.combinations(range(len(self.places)), 2)]
        nearest = min(np.linalg.norm(d) for _, _, d in pairs)
        self.bonds = [(i, j, weight(d), d) for i, j, d in pairs
                      if np.linalg.norm(d) < nearest + 1e-9]


class Graph:
    def __init__(self, sites, edges):
        self.places = np.arange(sites)[:, None]
        self.bonds = [(i, j, weight, None) for i, j, weight in edges]


class Ensemble:
    """Every state, with its probability. `field(i)` is B on site i, by state."""

    def __init__(self, site, lattice, T, field=lambda i: 0, J=1, pinned=False):
        self.site, self.lattice, self.T, self.J = site, lattice, T, J
        self.n, q = len(lattice.places), len(site.weight)
        self.states = np.indices((q,) * self.n, dtype=np.int8).reshape(self.n, -1)
        if pinned:
            self.states = self.states[:, self.states[0] == q // 2]
        self.energy = -sum((field(i) + np.zeros(q))[s] for i, s in enumerate(self.states))
        for i, j, weight, _ in lattice.bonds:
            self.energy = self.energy - J * weight * site.coupling[self.states[i], self.states[j]]
        self.p = np.exp(-(self.energy - self.energy.min()) / T)
        self.p /= self.p.sum()

    def variance(self, values):
        return self.p @ (values - self.p @ values) ** 2

    def spin(self, i):
        return self.site.vector[self.states[i]]

    def mean_spin(self, weights=None):
        weights = np.ones(self.n) if weights is None else weights
        return sum(weight * self.spin(i) for i, weight in enumerate(weights)) / self.n

    def thermal(self):
        return {"energy": self.p @ self.energy / self.n,
                "specific_heat": self.variance(self.energy) / self.n / self.T**2}

    def magnetic(self):
        m = self.mean_spin()
        squared = (m * m).sum(1)
        return self.thermal() | {
            "magnetization": self.p @ m[:, 0],
            "magnetization_squared": self.p @ squared,
            "susceptibility": self.n * (self.p @ squared - ((self.p @ m) ** 2).sum()) / self.T,
            "binder_ratio": self.p @ squared**2 / (self.p @ squared) ** 2}

    def absolute(self):
        size = np.linalg.norm(self.mean_spin(), axis=1)
        return {"abs_magnetization": self.p @ size,
                "connected_susceptibility": self.n * self.variance(size) / self.T}

    def staggered(self, signs):
        return {"staggered_magnetization_squared": self.p @ (self.mean_spin(signs) ** 2).sum(1)}

    def length(self, axis):
        side = self.lattice.size[axis]
        wave = self.mean_spin(np.exp(2j * np.pi * self.lattice.places[:, axis] / side))
        ratio = self.magnetic()["susceptibility"] * self.T / self.n / (
            self.p @ (np.abs(wave) ** 2).sum(1))
        spacing = 1 / np.linalg.norm(np.linalg.inv(self.lattice.axes)[:, axis])
        return {"correlation_length": spacing * np.sqrt(ratio - 1) / (2 * np.sin(np.pi / side))}

    def helicity(self, axis):
        """The second derivative of the free energy by a twist, taken numerically."""
        angle = 2 * np.pi / len(self.site.weight) * self.states

        def free_energy(twist):
            along = twist * self.lattice.axes[axis]
            change = sum(weight * (np.cos(angle[j] - angle[i])
                                   - np.cos(angle[j] - angle[i] + d @ along))
                         for i, j, weight, d in self.lattice.bonds)
            return -self.T * np.log(self.p @ np.exp(-self.J * change / self.T))
        return {"helicity_modulus": (free_energy(1e-3) + free_energy(-1e-3)) / 1e-6 / self.n}

    def ordering(self, k):
        angle = 2 * np.pi / len(self.site.weight) * self.states
        return {"ordering": self.p @ np.cos(k * angle).mean(0)}

    def correlation(self, pairs):
        products = [self.p @ (self.spin(i) * self.spin(j)).sum(1) for i, j in pairs]
        return {"correlation_2": np.mean(products)}

    def surface(self):
        return self.thermal() | {"width_squared": self.p @ self.states.var(0)}


def open_vector_chain(n, sites, T, H):
    """A transfer operator on the angle to the field, with the other angles integrated out."""
    polar, around = [(np.pi * (x + 1) / 2, w) for x, w in
                     (np.polynomial.legendre.leggauss(count) for count in (60, 50))]
    cos, sin = np.cos(polar[0]), np.sin(polar[0])
    dot = np.outer(cos, cos)[..., None] + np.outer(sin, sin)[..., None] * np.cos(around[0])

    def log_z(beta, h):
        bond = np.exp(beta * dot) @ (around[1] * np.sin(around[0]) ** (n - 3))
        site = polar[1] * sin ** (n - 2) * np.exp(beta * h * cos)
        return np.log(site @ np.linalg.matrix_power(bond * site, sites - 1).sum(1)) / sites
    beta, d = 1 / T, 1e-3
    f = [log_z(beta + k * d, H) for k in (-1, 0, 1)]
    return {"energy": (f[0] - f[2]) / (2 * d),
            "specific_heat": beta**2 * (f[0] - 2 * f[1] + f[2]) / d**2,
            "magnetization": T * (log_z(beta, H + d) - log_z(beta, H - d)) / (2 * d)}


def lattice_cases():
    spin = exact.ising()
    for name, size, T in [("triangular", (4, 4), 3.6), ("honeycomb", (3, 3), 1.5),
                          ("kagome", (2, 3), 2.1), ("bcc", (2, 2, 2), 6), ("fcc", (1, 2, 2), 9),
                          ("hypercubic", (2, 2, 2, 2), 6)]:
        flags = f"--model ising --lattice {name} --size {'x'.join(map(str, size))} -T {T} -H 0.1"
        system = Ensemble(spin, Lattice(name, size), T, lambda i: 0.1 * spin.unit_field)
        yield flags, system.magnetic() | system.absolute() | system.length(len(size) - 1)
        if name != "hypercubic":
            periodic = [False] + [True] * (len(size) - 1)
            boundary = ",".join("periodic" if wraps else "open" for wraps in periodic)
            yield f"{flags} --boundary {boundary}", Ensemble(
                spin, Lattice(name, size, periodic), T, lambda i: 0.1 * spin.unit_field).magnetic()
    yield "--model ising --size 2x1x2x1x2x2 --boundary open -T 3", Ensemble(
        spin, Lattice("", (2, 2, 2, 2), [False] * 4), 3).magnetic()
    yield "--model ising --lattice triangular --size 9x2 -J -1 -T 2 -H 0.7", Ensemble(
        spin, Lattice("triangular", (9, 2)), 2, lambda i: 0.7 * spin.unit_field, -1).magnetic()
    honeycomb = Ensemble(spin, Lattice("honeycomb", (2, 3)), 1.4, J=-1)
    yield ("--model ising --lattice honeycomb --size 2x3 -J -1 -T 1.4",
           honeycomb.thermal() | honeycomb.staggered([1, -1] * 6))
    complete = [(i, j, 1) for i, j in itertools.combinations(range(8), 2)]
    yield "--model potts --q 3 --lattice complete --size 8 -T 3 -H 0.2", Ensemble(
        exact.potts(3), Graph(8, complete), 3, lambda i: 0.2 * np.eye(3)[0]).magnetic()
    edges = [(0, 1, 1.5), (1, 2, -0.7), (2, 0, 0.4), (2, 3, 1), (3, 4, 2), (4, 3, 0.5), (5, 1, 1)]
    listed = ",".join(":".join(map(str, edge)) for edge in edges)
    yield f"--model clock --q 5 --edges {listed} -T 1 -H 0.3", Ensemble(
        exact.clock(5), Graph(6, edges), 1, lambda i: 0.3 * exact.clock(5).unit_field).magnetic()


def coupling_cases():
    spin = exact.ising()
    for x, y in [(1, 0.4), (-1, 0.6)]:
        lattice = Lattice("", (10, 2), weight=lambda d: x if d[0] else y)
        system = Ensemble(spin, lattice, 1.8, lambda i: 0.2 * spin.unit_field)
        pairs = [(i + row, (i + 2) % 10 + row) for i in range(10) for row in (0, 10)]
        yield (f"--model ising --size 10x2 --coupling-components {x},{y} -T 1.8 -H 0.2 "
               "--correlation-axis x",
               system.magnetic() | system.correlation(pairs)
               | system.staggered((-1) ** lattice.places.sum(1)))
    lattice = Lattice("triangular", (3, 3),
                      weight=lambda d: 1 if abs(d[1]) < 0.1 else 0.5 if d[0] * d[1] > 0 else 0.2)
    for name, site in [("potts", exact.potts(4)), ("clock", exact.clock(4))]:
        yield (f"--model {name} --q 4 --lattice triangular --size 3x3 "
               "--coupling-components 1,0.5,0.2 -T 0.9 -H 0.1",
               Ensemble(site, lattice, 0.9, lambda i: 0.1 * site.unit_field).magnetic())
    lattice = Lattice("", (2, 2, 2), [False, True, True])
    system = Ensemble(exact.clock(5), lattice, 2, lambda i: 0.5 * exact.clock(5).unit_field, -1)
    yield ("--model clock --q 5 --size 2x2x2 --boundary open,periodic,periodic -J -1 -T 2 -H 0.5",
           system.magnetic() | system.staggered((-1) ** lattice.places.sum(1)))


def field_cases():
    spin, potts, clock, xy = exact.ising(), exact.potts(3), exact.clock(6), exact.clock(22)
    grid, small, square = Lattice("", (3, 3)), Lattice("", (3, 2)), Lattice("", (2, 2))
    fields = {0: 0.8, 4: -1.1, 7: 0.3}
    yield "--model ising --size 3x3 -T 2.5 -H 0.1 --site-fields 0:0.8,4:-1.1,7:0.3", Ensemble(
        spin, grid, 2.5, lambda i: (0.1 + fields.get(i, 0)) * spin.unit_field).magnetic()
    wide = Lattice("", (9, 2))
    yield "--model ising --size 9x2 -T 2.5 --potential '0.1*s*(x-3*y-2)'", Ensemble(
        spin, wide, 2.5,
        lambda i: 0.1 * spin.unit_field * (wide.places[i] @ [1, -3] - 2)).magnetic()
    yield "--model potts --q 3 --size 3x3 -T 1.2 --field-components 0.1,0.3,-0.2", Ensemble(
        potts, grid, 1.2, lambda i: np.array([0.1, 0.3, -0.2])).magnetic()
    yield "--model potts --q 3 --size 3x3 -T 1.2 --site-fields 1:0:1:0.5,5:1:0:-1", Ensemble(
        potts, grid, 1.2, lambda i: np.array({1: [0, 1, 0.5], 5: [1, 0, -1]}.get(i, 0))).magnetic()
    yield "--model potts --q 37 --size 2x2 -T 0.9 --potential '0.8*(s==20)'", Ensemble(
        exact.potts(37), square, 0.9, lambda i: 0.8 * np.eye(37)[20]).magnetic()
    for name, site in [("potts", exact.potts(256)), ("clock", exact.clock(256))]:
        yield f"--model {name} --q 256 --size 2 -T 0.2 -H 0.5", Ensemble(
            site, Lattice("", (2,)), 0.2, lambda i: 0.5 * site.unit_field).thermal()
    yield "--model clock --q 6 --size 3x2 -T 1.2 --field-components 0,0.3,0,0,0.1,0.2", Ensemble(
        clock, small, 1.2, lambda i: clock.coupling @ [0, 0.3, 0, 0, 0.1, 0.2]).magnetic()
    system = Ensemble(clock, small, 1.2, lambda i: exact.harmonic(3, 0.3)(clock.vector))
    yield ("--model clock --q 6 --size 3x2 -T 1.2 --potential '0.3*cos(3*theta)'",
           system.magnetic() | system.ordering(3))
    yield "--model clock --q 6 --size 3x2 -T 1.2 -H 0.01 --evertz-x 0.7", Ensemble(
        clock, small, 1.2, lambda i: 0.01 * clock.unit_field).magnetic()
    yield "--model potts --q 3 --size 3x3 -T 1.2 -H 0.2 --evertz-x 0.8", Ensemble(
        potts, grid, 1.2, lambda i: 0.2 * potts.unit_field).magnetic()

    system = Ensemble(xy, square, 1.5, lambda i: xy.vector @ [0.2, -0.4])
    yield ("--model xy --size 2x2 -T 1.5 --field-components 0.2,-0.4",
           system.magnetic() | system.helicity(1) | system.length(1))
    system = Ensemble(xy, Lattice("triangular", (2, 2)), 2.2, lambda i: 0.02 * xy.unit_field)
    yield ("--model xy --lattice triangular --size 2x2 -T 2.2 -H 0.02",
           system.magnetic() | system.helicity(1))
    fine = exact.clock(32)
    system = Ensemble(fine, square, 1.5, lambda i: exact.harmonic(4, 0.6)(fine.vector))
    yield ("--model xy --size 2x2 -T 1.5 --potential '0.6*cos(4*theta)'",
           system.magnetic() | system.ordering(4))
    yield ("--model xy --size 2x2 -T 1.5 --site-fields 3:0:0.7 "
           "--potential '0.5*x*sin(theta+y)+0.2*exp(s1)'", Ensemble(
               xy, square, 1.5,
               lambda i: 0.7 * (i == 3) * xy.vector[:, 1] + 0.2 * np.exp(xy.unit_field)
               + 0.5 * (i % 2) * np.sin(np.arange(22) * np.pi / 11 + i // 2)).magnetic())
    for n in (4, 16):
        yield (f"--model vector --n {n} --size 10 --boundary open -T 0.3 -H 0.4",
               open_vector_chain(n, 10, 0.3, 0.4))


def height_cases():
    gauss, solid = exact.heights(8), exact.heights(14, 1)
    ring, square = Lattice("", (3,)), Lattice("", (2, 2))
    for evertz in ("", " --evertz-x 0.6"):
        yield f"--model dgm --size 3 -T 2{evertz}", Ensemble(gauss, ring, 2, pinned=True).surface()
        yield (f"--model dgm --size 2x2 -T 2 --height-coupling '-abs(d)'{evertz}",
               Ensemble(solid, square, 2, pinned=True).surface())
        system = Ensemble(gauss, square, 3, lambda i: 0.2 * gauss.unit_field)
        yield f"--model dgm --size 2x2 -T 3 -H 0.2{evertz}", system.magnetic() | system.surface()
    yield "--model dgm --size 2x2 -T 3 -H 0.3 --potential '0.5*s+0.4*x*cos(pi*s)'", Ensemble(
        gauss, square, 3, lambda i: 0.3 * gauss.unit_field + 0.5 * gauss.vector[:, 0]
        + 0.4 * (i % 2) * np.cos(np.pi * gauss.vector[:, 0])).magnetic()
    yield "--model dgm --size 3 -T 2 --site-fields 1:1.5", Ensemble(
        gauss, ring, 2, lambda i: 1.5 * (i == 1) * gauss.unit_field).magnetic()


def main():
    rows = [*lattice_cases(), *coupling_cases(), *field_cases(), *height_cases()]
    columns = list(dict.fromkeys(name for _, values in rows for name in values))
    with Path(__file__).with_suffix(".tsv").open("w") as out:
        print("flags", *columns, sep="\t", file=out)
        for flags, values in rows:
            cells = [f"{round(values[c], 7) + 0:.7f}" if c in values else "" for c in columns]
            print(flags, *cells, sep="\t", file=out)


if __name__ == "__main__":
    main()
