"""Settings for support.rpc.spec."""

# A small job of each model, with both kernels among them.
MODELS = [
    {"model": "ising", "size": (20, 12), "temperature": 2.27, "field": 0.01},
    {"model": "ising", "size": (6, 6), "lattice": "kagome", "dilution": 0.1, "start": "random"},
    {"model": "potts", "q": 3, "size": (12, 12), "temperature": 1.0, "field": 0.01},
    {"model": "clock", "q": 6, "size": (12, 12), "temperature": 0.9, "field": 0.01},
    {"model": "xy", "size": (12, 12), "temperature": 0.9, "potential": "0.1*cos(4*theta)"},
    {"model": "heisenberg", "size": (5, 5, 5), "temperature": 1.44, "field": 0.5},
    {"model": "vector", "n": 4, "size": (8, 8), "temperature": 0.5, "kernel": "general"},
    {"model": "dgm", "size": (12, 12), "temperature": 1.0, "potential": "-0.1*s^2"},
]

# Its samples come quickly, and hardly compress.
BULKY = {"model": "heisenberg", "size": (2, 2), "clusters_per_sample": 1}
