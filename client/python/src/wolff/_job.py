"""Handles of jobs on the server."""

from __future__ import annotations

import math
import os
import time
import uuid
from collections.abc import Iterator, Sequence
from pathlib import Path

from google.protobuf.empty_pb2 import Empty
from google.protobuf.message import Message

from wolff._analysis import Analysis
from wolff._connection import Connection
from wolff._progress import progress_bar
from wolff._results import Results
from wolff._tabular import Row, Tabular, TabularList
from wolff._target import AnyPath
from wolff._warning import warn
from wolff.errors import InvalidInput, JobFailed, Timeout, Unavailable
from wolff.v1 import input_pb2, job_pb2, results_pb2

_FINAL_STATES = (job_pb2.SUCCEEDED, job_pb2.FAILED, job_pb2.CANCELLED)
# How long a wait outlasts a server that is restarting.
_RESTART_SECONDS = 600
_EXPORT_FORMATS = {".csv": "csv", ".json": "json", ".h5": "hdf5", ".hdf5": "hdf5"}


def _summary(job: job_pb2.Job) -> Row:
    return {"id": job.id, "name": job.spec.name, "owner": job.owner, "model": job.spec.model,
            "state": job_pb2.State.Name(job.state),
            "runs": job.progress.runs, "fraction": round(job.progress.fraction, 3),
            "cpu_seconds": round(job.progress.cpu_seconds, 2), "tags": ", ".join(job.spec.tags),
            "created_utc": job.create_time.ToDatetime().replace(microsecond=0)}


class Job(Tabular, Analysis):
    """`message` is the job as last seen; `state` asks the server. Actions return the job."""

    def __init__(self, connection: Connection, message: job_pb2.Job) -> None:
        Analysis.__init__(self, connection, [message.id])
        self.id = message.id
        self.message = message

    @property
    def state(self) -> str:
        """QUEUED, RUNNING, PAUSED, SUCCEEDED, FAILED or CANCELLED."""
        return str(_summary(self.refresh().message)["state"])

    def refresh(self) -> Job:
        return self._act("GetJob")

    def wait(self, timeout: float | None = None, *, progress: bool | None = None) -> Job:
        """Waits for the job's end, through server restarts. Raises JobFailed or Timeout.

        The bar shows in a terminal or a notebook, unless `progress` says otherwise. Neither a
        timeout nor Ctrl-C stops the job.
        """
        with progress_bar(self.id, progress) as show:
            for self.message in self._watch(timeout):
                show(self.message)
        if self.message.state != job_pb2.SUCCEEDED:
            ending = "was cancelled" if self.message.state == job_pb2.CANCELLED else "failed"
            reason = self.message.status_message
            error = JobFailed(f"job {self.id} {ending}" + (f": {reason}" if reason else ""))
            error.job_id = self.id
            raise error
        return self

    def results(self, observables: Sequence[str] = ()) -> Results:
        """The estimates so far: all of them, or only of some observables."""
        request = results_pb2.GetResultsRequest(
            job_id=self.id, page_size=1000, observables=as_list(observables))
        runs: list[results_pb2.RunResult] = []
        for page in self._connection.pages("GetResults", request, results_pb2.GetResultsResponse):
            self.message = page.job
            runs += page.runs
        return warn_of(Results(self._connection, runs, job=self))

    def cancel(self) -> Job:
        """Stops the job and keeps its samples."""
        return self._act("CancelJob")

    def pause(self) -> Job:
        return self._act("PauseJob")

    def resume(self) -> Job:
        return self._act("ResumeJob")

    def extend(self, samples: float) -> Job:
        """Adds samples to each chain, as if they had been asked for at first."""
        if not float(samples).is_integer():
            raise InvalidInput(f"samples: must be a whole number, but is {samples}")
        return self._act("ExtendJob", job_pb2.ExtendJobRequest(
            job_id=self.id, samples=int(samples), request_id=str(uuid.uuid4())))

    def update(self, *, name: str | None = None, tags: Sequence[str] | None = None,
               notes: str | None = None, priority: int | None = None) -> Job:
        """Changes those that are given."""
        return self._act("UpdateJob", job_pb2.UpdateJobRequest(
            job_id=self.id, name=name, notes=notes, priority=priority,
            tags=None if tags is None else job_pb2.Tags(values=as_list(tags))))

    def delete(self) -> None:
        self._connection.call("DeleteJob", job_pb2.JobRequest(job_id=self.id), Empty)

    def job_file(self) -> str:
        """The TOML that reproduces the job."""
        request = input_pb2.GetJobFileRequest(job_id=self.id)
        return self._connection.call("GetJobFile", request, input_pb2.JobFile).text

    def export(self, path: AnyPath, *, content: str = "series") -> None:
        """Writes the "series" or the "estimates" to a .csv, .json or .h5 file."""
        path = Path(path)
        if path.suffix.lower() not in _EXPORT_FORMATS:
            raise InvalidInput(f"path: {path} must end in one of {', '.join(_EXPORT_FORMATS)}")
        request = results_pb2.ExportRequest(
            job_id=self.id, format=_EXPORT_FORMATS[path.suffix.lower()], content=content)
        # A failed download must not replace a good file.
        partial = path.with_name(f".{path.name}.{uuid.uuid4().hex}")
        try:
            with partial.open("xb") as file:
                for chunk in self._connection.stream("Export", request, results_pb2.FileChunk):
                    file.write(chunk.data)
            os.replace(partial, path)
        finally:
            partial.unlink(missing_ok=True)

    def _act(self, method: str, request: Message | None = None) -> Job:
        self.message = self._connection.call(
            method, request or job_pb2.JobRequest(job_id=self.id), job_pb2.Job)
        return self

    def _watch(self, timeout: float | None) -> Iterator[job_pb2.Job]:
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        lost_at = math.inf
        request = job_pb2.JobRequest(job_id=self.id)
        while True:
            left = None if timeout is None else max(deadline - time.monotonic(), 0)
            try:
                for update in self._connection.stream("WatchJob", request, job_pb2.Job, left):
                    lost_at = math.inf
                    yield update
                    if update.state in _FINAL_STATES:
                        return
            except Timeout:
                raise Timeout(f"job {self.id} has not ended after {timeout} s") from None
            except Unavailable:
                lost_at = min(lost_at, time.monotonic())
                if time.monotonic() > min(deadline, lost_at + _RESTART_SECONDS):
                    raise
            time.sleep(0.2)

    def _title(self) -> str:
        reason = self.message.status_message
        return f"job {self.id}" + (f": {reason}" if reason else "")

    def _rows(self) -> list[Row]:
        return [_summary(self.message)]


class Jobs(TabularList[Job], Analysis):
    """A list of jobs, which the methods of Analysis act on together."""

    def __init__(self, connection: Connection, jobs: Sequence[Job]) -> None:
        TabularList.__init__(self, jobs)
        Analysis.__init__(self, connection, [job.id for job in jobs])

    def _title(self) -> str:
        return f"{len(self)} job{'' if len(self) == 1 else 's'}"

    def _rows(self) -> list[Row]:
        return [_summary(job.message) for job in self]


def as_list(names: Sequence[str]) -> list[str]:
    """A lone string is one name, and not a list of letters."""
    return [names] if isinstance(names, str) else list(names)


def warn_of(results: Results) -> Results:
    """Gives one warning for all the runs."""
    more = len(results.warnings) - 1
    warn(first + (f" (and {more} more in .warnings)" if more else "")
         for first in results.warnings[:1])
    return results
