"""What the package raises and warns of. An error's text is the server's own message."""


class WolffError(Exception):
    """The base of the package's errors. `code` is a gRPC status name, such as "NOT_FOUND"."""

    code = "UNKNOWN"


class InvalidInput(WolffError, ValueError):
    code = "INVALID_ARGUMENT"

    @property
    def field(self) -> str:
        """The key at fault."""
        return str(self).partition(":")[0]


class OutOfRange(WolffError, ValueError):
    """Such as reweighting to where the samples do not reach."""

    code = "OUT_OF_RANGE"


class NotFound(WolffError, LookupError):
    code = "NOT_FOUND"


class NotPermitted(WolffError):
    """The token is missing or revoked, or the job is someone else's."""

    code = "PERMISSION_DENIED"


class LimitExceeded(WolffError):
    code = "RESOURCE_EXHAUSTED"


class Unavailable(WolffError, ConnectionError):
    code = "UNAVAILABLE"


class Timeout(WolffError, TimeoutError):
    code = "DEADLINE_EXCEEDED"


class JobFailed(WolffError):
    """A job failed or was cancelled. `client.job(error.job_id)` has what it did finish."""

    code = "ABORTED"
    job_id = ""


class WolffWarning(UserWarning):
    """A doubt about input, or about how far a result can be trusted."""
