"""What the benchmarks of the engine share: building it, running it, and printing tables."""
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BIN = ROOT / "build" / "bin"
ISING_2D, ISING_3D, POTTS, XY, HEISENBERG = 2.269185, 4.511523, 0.994973, 2.201839, 1.442995


def build(*targets):
    for step in (["--preset", "release"], ["--build", "--preset", "release", "--target", *targets]):
        subprocess.run(["cmake", *step], cwd=ROOT, check=True, stdout=subprocess.DEVNULL)


def wolff_bench(mode, *arguments, **flags):
    return [BIN / "wolff_bench", mode, *arguments, *(f"--{k}={v}" for k, v in flags.items())]


def figures(command):
    words = subprocess.run([str(word) for word in command], check=True, text=True,
                           stdout=subprocess.PIPE).stdout.split()
    return dict(zip(words[::2], words[1::2]))


def row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def header(*cells):
    print()
    row(*cells)
    print("|" + "---|" * len(cells))
