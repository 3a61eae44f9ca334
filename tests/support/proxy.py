"""A loopback proxy that loses the answer to one call, as a restart of the server would."""

import contextlib
import select
import socket
import threading

from support.waiting import wait_for


@contextlib.contextmanager
def losing_answer(server, method, has_acted):
    """Yields an address. The first call of `method` through it is cut off once `has_acted()`."""
    host, port = server.address.split(":")
    lost = threading.Event()

    def relay(client):
        with client, socket.create_connection((host, int(port))) as upstream:
            while True:
                source = select.select([client, upstream], [], [])[0][0]
                data = source.recv(1 << 16)
                if not data:
                    return
                (upstream if source is client else client).sendall(data)
                if source is client and method.encode() in data and not lost.is_set():
                    lost.set()
                    return hold(client, upstream)

    def hold(client, upstream):
        def forward_and_look():
            if select.select([client], [], [], 0)[0]:
                upstream.sendall(client.recv(1 << 16))
            return has_acted()

        wait_for(forward_and_look, f"{method} to take effect")

    def serve(listener):
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=relay, args=listener.accept()[:1], daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, args=(listener,), daemon=True).start()
        yield f"127.0.0.1:{listener.getsockname()[1]}"
        listener.shutdown(socket.SHUT_RDWR)
    assert lost.is_set()
