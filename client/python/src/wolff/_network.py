"""The system's own host names and root certificates, in place of those that gRPC knows."""

import contextlib
import os
import socket
import ssl
from pathlib import Path

from wolff.errors import Unavailable


def resolve(place: str) -> str:
    """The gRPC target for HOST:PORT. gRPC's resolver would not ask mDNS, NIS or LDAP."""
    host, _, port = place.rpartition(":")
    try:
        found = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError) as error:
        raise Unavailable(f"cannot reach the server at {place}: no such host ({error})") from None
    # A target has one family, but IPv6 can hold the addresses of IPv4.
    hosts = (f"::ffff:{address[0]}" if family == socket.AF_INET
             else f"{address[0]}%25{address[-1]}" if address[-1] else address[0]
             for family, _, _, _, address in found)
    return "ipv6:" + ",".join(f"[{each}]:{port}" for each in dict.fromkeys(hosts))


def system_roots() -> bytes | None:
    """As PEM; None leaves the choice to gRPC, which has a bundle of its own."""
    if os.environ.get("GRPC_DEFAULT_SSL_ROOTS_FILE_PATH"):
        return None
    roots = [ssl.DER_cert_to_PEM_cert(certificate).encode()
             for certificate in ssl.create_default_context().get_ca_certs(binary_form=True)]
    # That has Windows' store, but of OpenSSL's files only some. And a conda Python looks in its own
    # folders alone.
    paths = ssl.get_default_verify_paths()
    files = [Path(paths.cafile)] if paths.cafile else []
    files += Path(paths.capath).glob("????????.[0-9]") if paths.capath else []
    if "SSL_CERT_FILE" not in os.environ:
        files += map(Path, ["/etc/ssl/certs/ca-certificates.crt",
                            "/etc/pki/tls/certs/ca-bundle.crt"])
    for file in files:
        with contextlib.suppress(OSError):
            roots.append(file.read_bytes())
    return b"\n".join(dict.fromkeys(roots)) or None
