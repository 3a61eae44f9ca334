"""Handles of jobs on the server, and of their results."""

from __future__ import annotations

import math
import time
import uuid
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from google.protobuf.empty_pb2 import Empty
from google.protobuf.message import Message

from wolff._analysis import Analysis
from wolff._arguments import as_count, as_list
from wolff._connection import Connection
from wolff._files import whole_file
from wolff._keys import describe
from wolff._progress import progress_bar
from wolff._results import RunTable, with_warnings
from wolff._tabular import Row, Tabular, TabularList
from wolff._target import AnyPath
from wolff._warning import warn
from wolff.errors import InvalidInput, JobFailed, Timeout, Unavailable
from wolff.v1 import input_pb2, job_pb2, results_pb2

_FINAL_STATES = (job_pb2.SUCCEEDED, job_pb2.FAILED, job_pb2.CANCELLED)
# How long a wait outlasts a server that is restarting.
_RESTART_SECONDS = 600
# How long a wait whose time is up gives the server to say whether the job has ended.
_LAST_LOOK_SECONDS = 5
_EXPORT_FORMATS = {".csv": "csv", ".json": "json", ".h5": "hdf5", ".hdf5": "hdf5"}


def _summary(job: job_pb2.Job) -> Row:
    return {"id": job.id, "name": job.spec.name, "owner": job.owner, "model": job.spec.model,
            "state": job_pb2.State.Name(job.state),
            "runs": job.progress.runs, "fraction": round(job.progress.fraction, 3),
            "cpu_seconds": round(job.progress.cpu_seconds, 2), "tags": ", ".join(job.spec.tags),
            "created_utc": job.create_time.ToDatetime().replace(microsecond=0),
            "settings": describe(job.settings)}


class Job(Tabular, Analysis):
    """`message` is the job as last seen; `state` asks the server. Actions return the job."""

    def __init__(self, connection: Connection, message: job_pb2.Job) -> None:
        Analysis.__init__(self, connection, [message.id])
        self.id = message.id
        self.message = message
        self._warned: set[str] = set()

    @property
    def state(self) -> str:
        """QUEUED, RUNNING, PAUSED, SUCCEEDED, FAILED or CANCELLED."""
        return str(job_pb2.State.Name(self.refresh().message.state))

    def refresh(self) -> Job:
        return self._act("GetJob")

    def wait(self, timeout: float | None = None, *, progress: bool | None = None) -> Job:
        """Waits for the job's end, through server restarts. Raises JobFailed or Timeout.

        The bar shows in a terminal or a notebook, unless `progress` says otherwise. Neither a
        timeout nor Ctrl-C stops the job.
        """
        with progress_bar(self.id, progress) as show:
            for self.message in self._watch(math.inf if timeout is None else timeout):
                show(self.message)
                self._warn_once(self.message.warnings)
                if self.message.state == job_pb2.PAUSED:
                    self._warn_once([f"paused: job {self.id} will not end until it is resumed"])
        if self.message.state not in _FINAL_STATES:
            raise Timeout(f"job {self.id} has not ended after {timeout} s")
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
        return with_warnings(Results(self._connection, runs, job=self), request.observables)

    def cancel(self) -> Job:
        """Stops the job and keeps its samples."""
        return self._act("CancelJob")

    def pause(self) -> Job:
        return self._act("PauseJob")

    def resume(self) -> Job:
        return self._act("ResumeJob")

    def extend(self, samples: float) -> Job:
        """Adds samples to each chain, as if they had been asked for at first."""
        return self._act("ExtendJob", job_pb2.ExtendJobRequest(
            job_id=self.id, samples=as_count("samples", samples), request_id=str(uuid.uuid4())))

    def update(self, *, name: str | None = None, tags: Sequence[str] | None = None,
               notes: str | None = None, priority: int | None = None) -> Job:
        """Changes those that are given."""
        return self._act("UpdateJob", job_pb2.UpdateJobRequest(
            job_id=self.id, name=name, notes=notes, priority=priority,
            tags=None if tags is None else job_pb2.Tags(values=as_list(tags))))

    def prune(self) -> Job:
        """Drops the series, which reweighting and histograms need, and keeps the estimates."""
        return self._act("PruneJob")

    def delete(self) -> None:
        self._connection.call("DeleteJob", job_pb2.JobRequest(job_id=self.id), Empty)

    def job_file(self) -> str:
        """The TOML that reproduces the job."""
        request = input_pb2.GetJobFileRequest(job_id=self.id)
        return self._connection.call("GetJobFile", request, input_pb2.JobFile).text

    def export(self, path: AnyPath, *, content: str = "series") -> None:
        """Writes the "series" or the "estimates" to a .csv, .json or .h5 file."""
        path = Path(path).expanduser()
        if path.suffix.lower() not in _EXPORT_FORMATS:
            raise InvalidInput(f"path: {path} must end in one of {', '.join(_EXPORT_FORMATS)}")
        request = results_pb2.ExportRequest(
            job_id=self.id, format=_EXPORT_FORMATS[path.suffix.lower()], content=content)
        with whole_file(path) as file:
            for chunk in self._connection.stream("Export", request, results_pb2.FileChunk):
                file.write(chunk.data)

    def _warn_once(self, warnings: Sequence[str]) -> None:
        """The figures in a warning change as the job goes on, but its code does not."""
        for warning in warnings:
            code = warning.partition(":")[0]
            if code not in self._warned:
                self._warned.add(code)
                warn([warning])

    def _act(self, method: str, request: Message | None = None) -> Job:
        self.message = self._connection.call(
            method, request or job_pb2.JobRequest(job_id=self.id), job_pb2.Job)
        return self

    def _watch(self, timeout: float) -> Iterator[job_pb2.Job]:
        """The job at each change, until it ends or the time is up."""
        deadline = time.monotonic() + timeout
        lost_at = math.inf
        request = job_pb2.JobRequest(job_id=self.id)
        while True:
            left = None if timeout == math.inf else max(deadline - time.monotonic(), 0)
            try:
                for update in self._connection.stream("WatchJob", request, job_pb2.Job, left):
                    lost_at = math.inf
                    yield update
                    if update.state in _FINAL_STATES:
                        return
            except Timeout:
                break
            except Unavailable:
                lost_at = min(lost_at, time.monotonic())
                if time.monotonic() > min(deadline, lost_at + _RESTART_SECONDS):
                    raise
            time.sleep(0.2)
        # A short timeout passes before the first answer, even if the job ended long ago.
        yield from self._connection.stream("GetJob", request, job_pb2.Job, _LAST_LOOK_SECONDS)

    def _title(self) -> str:
        reason = self.message.status_message
        return f"job {self.id}" + (f": {reason}" if reason else "")

    def _rows(self) -> list[Row]:
        return [_summary(self.message)]


class Results(RunTable):
    """A list of runs, which the methods of Analysis act on. `job` is None for a query."""

    def __init__(self, connection: Connection, messages: Sequence[results_pb2.RunResult],
                 job: Job | None = None,
                 limits: Mapping[str, results_pb2.Interval] | None = None) -> None:
        super().__init__(connection, messages, job.id if job else None, limits)
        self.job = job


class Jobs(TabularList[Job], Analysis):
    """A list of jobs, which the methods of Analysis act on together."""

    def __init__(self, connection: Connection, jobs: Sequence[Job]) -> None:
        TabularList.__init__(self, jobs)
        Analysis.__init__(self, connection, [job.id for job in jobs])

    def _title(self) -> str:
        return f"{len(self)} job{'' if len(self) == 1 else 's'}"

    def _rows(self) -> list[Row]:
        return [_summary(job.message) for job in self]
