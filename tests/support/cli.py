"""The real wolff program."""

import csv
import io
import json
import subprocess

from support.waiting import TIMEOUT, wait_for


def flags(**settings):
    """flags(size="8x8", dry_run=True) is ["--size=8x8", "--dry-run"]."""
    return [f"--{key.replace('_', '-')}" + ("" if value is True else f"={value}")
            for key, value in settings.items()]


def _refuse_constant(name):
    raise ValueError(f"{name} is not JSON")


class Cli:
    """Runs `wolff` in a sandbox's working folder. Keyword arguments become flags."""

    def __init__(self, sandbox, env):
        self.sandbox = sandbox
        self.env = env

    def spawn(self, *words, popen=None, **settings):
        """Starts the command, and returns its Popen, with text pipes unless `popen` overrides."""
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return self.sandbox.spawn([self.sandbox.bin_dir / "wolff", *words, *flags(**settings)],
                                  env=self.env, **{**options, **(popen or {})})

    def attempt(self, *words, stdin="", **settings):
        """Returns the CompletedProcess, whatever its exit code."""
        process = self.spawn(*words, popen={"stdin": subprocess.PIPE}, **settings)
        output, errors = process.communicate(stdin, TIMEOUT)
        return subprocess.CompletedProcess(process.args, process.returncode, output, errors)

    def __call__(self, *words, **settings):
        """Returns the standard output of a command that must succeed."""
        done = self.attempt(*words, **settings)
        assert done.returncode == 0, f"{done.args} ended with {done.returncode}:\n{done.stderr}"
        return done.stdout

    def fails(self, *words, **settings):
        """Returns the standard error of a command that must fail, and not by a crash."""
        done = self.attempt(*words, **settings)
        assert done.returncode > 0, f"{done.args} ended with {done.returncode}:\n{done.stderr}"
        return done.stderr

    def json(self, *words, **settings):
        return json.loads(self(*words, json=True, **settings), parse_constant=_refuse_constant)

    def run(self, *words, **settings):
        """Runs a job to its end, and returns {"job": ..., "runs": [...]}."""
        return self.json("run", *words, **settings)

    def submit(self, *words, **settings):
        """Returns the job's id."""
        return self("submit", *words, **settings).strip()

    def job(self, job_id):
        return self.json("status", job_id)

    def wait_for_state(self, job_id, state):
        wait_for(lambda: self.job(job_id)["state"] == state, f"job {job_id} to be {state}")

    def wait_for_samples(self, job_id, more_than=0):
        """Waits until the job has committed more samples than that."""
        wait_for(lambda: self.job(job_id)["progress"]["samples"] > more_than,
                 f"samples of job {job_id}")

    def series(self, job_id, **settings):
        """The exported CSV's rows, as dictionaries of text."""
        return list(csv.DictReader(io.StringIO(self("export", job_id, format="csv", **settings))))
