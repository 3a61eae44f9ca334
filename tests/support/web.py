"""A plain HTTP client of a server's JSON gateway."""

import http.client
import json
import re
from urllib.parse import urlsplit

from support.waiting import TIMEOUT


def login_link(wolff):
    return re.search(r"https?://\S+", wolff("web", "--no-browser")).group()


class Gateway:
    """`url` is the page's, `bearer` a token or a session, and `tls` an ssl.SSLContext."""

    def __init__(self, url, bearer="", tls=None):
        self.address = urlsplit(url).netloc
        self.url = f"{urlsplit(url).scheme}://{self.address}/"
        self.bearer = bearer
        self.tls = tls

    def send(self, verb, path, body=None, **headers):
        """Returns the unread response. Underscores in a header's name become dashes."""
        connection = (
            http.client.HTTPSConnection(self.address, timeout=TIMEOUT, context=self.tls)
            if self.tls else http.client.HTTPConnection(self.address, timeout=TIMEOUT))
        connection.request(verb, path, json.dumps(body) if isinstance(body, dict) else body, {
            "Content-Type": "application/json", "Authorization": f"Bearer {self.bearer}",
            **{name.replace("_", "-"): value for name, value in headers.items()}})
        return connection.getresponse()

    def post(self, path, body, **headers):
        """Returns the status and the answer."""
        response = self.send("POST", path, body, **headers)
        return response.status, json.load(response)

    def __call__(self, method, **request):
        """Makes a call that must succeed."""
        status, answer = self.post(f"/api/v1/{method}", request)
        assert status == 200, answer
        return answer

    def log_in(self, **credential):
        """A client with a new session."""
        status, answer = self.post("/login", credential)
        assert status == 200, answer
        return Gateway(self.url, answer["session"], self.tls)
