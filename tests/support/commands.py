"""Tools such as cmake, git and pip, which tests run to their end."""

import shutil
import subprocess

from support.paths import ROOT


def output_of(*command, **options):
    """The standard output and error of a command that must succeed."""
    done = subprocess.run([str(word) for word in command], text=True, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, **options)
    assert done.returncode == 0, f"{done.args} ended with {done.returncode}:\n{done.stdout}"
    return done.stdout


def make_repository(folder, *parts):
    """Commits these files and folders of the working tree to a new repository; returns its URL."""
    folder.mkdir()
    for part in parts:
        if (ROOT / part).is_dir():
            shutil.copytree(ROOT / part, folder / part, symlinks=True)
        else:
            shutil.copy(ROOT / part, folder / part)
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@localhost",
           "-c", "commit.gpgsign=false"]
    for step in (["init", "--initial-branch=main"], ["add", "."], ["commit", "--message=Copy"]):
        output_of(*git, *step)
    return folder.as_uri()
