"""Generates the package wolff.v1 from proto/ while the package is built."""

import shutil
import subprocess
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

PROTO = Path(__file__).parent / "proto"


class BuildWithProtocol(build_py):
    def run(self) -> None:
        super().run()
        if not shutil.which("protoc"):
            raise SystemExit("wolff needs protoc 3.20 or later to build: install protobuf-compiler")
        # An editable install imports from the source folder.
        output = Path("src" if getattr(self, "editable_mode", False) else self.build_lib).resolve()
        sources = [path.relative_to(PROTO) for path in sorted(PROTO.glob("wolff/v1/*.proto"))]
        subprocess.run(["protoc", f"--python_out={output}", f"--pyi_out={output}", *sources],
                       cwd=PROTO, check=True)
        (output / "wolff" / "v1" / "__init__.py").touch()


setup(cmdclass={"build_py": BuildWithProtocol})
