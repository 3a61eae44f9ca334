"""A bare gRPC client, for tests of the protocol itself."""

import functools
import hashlib
import subprocess

import grpc
from google.protobuf import descriptor_pb2, descriptor_pool, json_format, message_factory

from support.paths import ROOT
from support.waiting import TIMEOUT, wait_for

STATES = ["UNSPECIFIED", "QUEUED", "RUNNING", "PAUSED", "SUCCEEDED", "FAILED", "CANCELLED"]
# As many samples as a job may have: it runs until the test stops it.
ENDLESS = 10**12


def file_descriptors(name):
    """Those that wolff/v1/NAME.proto imports, and last its own."""
    return descriptor_pb2.FileDescriptorSet.FromString(subprocess.check_output(
        ["protoc", "-I", ROOT / "proto", "--include_imports", "-o/dev/stdout",
         f"wolff/v1/{name}.proto"])).file


@functools.cache
def _protocol():
    """The message factory, and the descriptions of the calls by name."""
    files = file_descriptors("service")
    pool = descriptor_pool.DescriptorPool()
    for file in files:
        pool.Add(file)
    methods = {method.name: method for method in files[-1].service[0].method}
    return message_factory.MessageFactory(pool), methods


def method_names():
    return list(_protocol()[1])


def _message_type(name):
    factory = _protocol()[0]
    return factory.GetPrototype(factory.pool.FindMessageTypeByName(name.lstrip(".")))


def spec(size=(8, 8), **settings):
    """A small Ising job with a fixed seed, but for the settings given. None leaves a key out."""
    merged = {"model": "ising", "temperature": 2.3, "samples": 100, "seed": 1, **settings}
    for swept in ("temperature", "field", "q"):
        if isinstance(merged.get(swept), (int, float)):
            merged[swept] = [merged[swept]]
    sizes = size if isinstance(size, list) else [size]
    return {"size": [{"sides": list(sides)} for sides in sizes],
            **{key: value for key, value in merged.items() if value is not None}}


def refusal(call, *parts, **fields):
    """Makes a call, and returns "CODE message", or "OK"."""
    try:
        answer = call(*parts, **fields)
        if isinstance(answer, grpc.Call):
            list(answer)
    except grpc.RpcError as error:
        return f"{error.code().name} {error.details()}"
    return "OK"


class Rpc:
    """Each call of the API is a method that takes the request's fields as keywords.

    It is the administrator on the server's socket or, with a token (even ""), a client on TCP.
    A stream of answers is an iterator. A dictionary instead of keywords is a request, or a part of
    an upload, whose values are bytes and messages rather than JSON.
    """

    def __init__(self, server, token=None, certificate=None):
        options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1),
                   ("grpc.initial_reconnect_backoff_ms", 100),
                   ("grpc.max_reconnect_backoff_ms", 100)]
        target = f"unix:{server.socket}" if token is None else server.address
        self.channel = (
            grpc.secure_channel(target, grpc.ssl_channel_credentials(certificate), options)
            if certificate else grpc.insecure_channel(target, options))
        self.metadata = [("authorization", f"Bearer {token}")] if token else []

    def __getattr__(self, name):
        method = _protocol()[1][name]
        request = _message_type(method.input_type)
        kind = "_".join("stream" if streams else "unary"
                        for streams in (method.client_streaming, method.server_streaming))
        stub = getattr(self.channel, kind)(f"/wolff.v1.Wolff/{name}", request.SerializeToString,
                                           _message_type(method.output_type).FromString)

        def call(*parts, **fields):
            sent = [request(**part) for part in parts] or [json_format.ParseDict(fields, request())]
            return stub(iter(sent) if method.client_streaming else sent[0], timeout=TIMEOUT,
                        metadata=self.metadata, wait_for_ready=True)

        setattr(self, name, call)
        return call

    def submit(self, **settings):
        return self.SubmitJob(spec=spec(**settings)).id

    def finish(self, job_id, state="SUCCEEDED"):
        """Waits for the job's end, which must be in that state, and returns the job."""
        *_, job = self.WatchJob(job_id=job_id)
        assert STATES[job.state] == state, job
        return job

    def run(self, **settings):
        return self.finish(self.submit(**settings)).id

    def state(self, job_id):
        return STATES[self.GetJob(job_id=job_id).state]

    def samples(self, job_id):
        return self.GetJob(job_id=job_id).progress.samples

    def await_samples(self, job_id, more_than=0):
        wait_for(lambda: self.samples(job_id) > more_than, f"samples of job {job_id}")

    def await_message(self, job_id, words):
        wait_for(lambda: words in self.GetJob(job_id=job_id).status_message, repr(words))

    def series(self, job_id, **fields):
        """One chain's columns, as bytes by name."""
        columns = {}
        for chunk in self.StreamSeries(job_id=job_id, **fields):
            for column in chunk.columns:
                columns.setdefault(column.name, bytearray()).extend(column.values)
        return columns

    def series_hashes(self, job_id, **fields):
        return {name: hashlib.sha256(values).hexdigest()
                for name, values in self.series(job_id, **fields).items()}

    def pages(self, method, **fields):
        """Every page of a listing."""
        page = getattr(self, method)(**fields)
        yield page
        while page.next_page_token:
            page = getattr(self, method)(page_token=page.next_page_token, **fields)
            yield page
