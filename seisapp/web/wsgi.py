"""The dashboard for a WSGI server of the user's choice."""

import threading
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment


class LazyApplication:
    """Starts on the first request, because worker processes import the main module too."""

    def __init__(self) -> None:
        self._application: WSGIApplication | None = None
        self._lock = threading.Lock()

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        with self._lock:
            if self._application is None:
                from seisapp.web.application import create_server
                from seisapp.web.services import ServerSettings

                self._application = create_server(ServerSettings())
        return self._application(environ, start_response)
