"""The web server, which listens on this computer alone."""

import logging
import secrets
import socket
import threading
from pathlib import Path

import waitress

from reduce.app.routes import make_app
from reduce.app.session import Session
from reduce.messages import InputError, Place
from reduce.readers.formats.limits import FILE_BYTES


class Server:
    """The app on a folder, a study or a file of readings. It serves from `start` until `stop`."""

    def __init__(self, path: Path, port: int = 0) -> None:
        self.session = Session(path)
        try:
            listener = socket.create_server(("127.0.0.1", port))
        except (OSError, OverflowError):
            text, advice = f"The port {port} is taken, or not allowed.", "Leave --port out, for a free one."
            raise InputError(Place(option="--port"), text, advice, code="port_taken") from None
        self.port, self.token = listener.getsockname()[1], secrets.token_urlsafe(24)
        self.address = f"http://127.0.0.1:{self.port}/?token={self.token}"
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # requests that wait their turn
        self._server = waitress.create_server(
            make_app(self.session, self.token, self.port),
            sockets=[listener],
            threads=16,
            max_request_body_size=FILE_BYTES,
            ident="heatrig",
        )
        self._thread = threading.Thread(target=self._server.run, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wait(self) -> None:
        """Return when the page's Quit is pressed."""
        while not self.session.ended.wait(0.5):  # on Windows an endless wait would not hear Ctrl-C
            pass

    def stop(self) -> None:
        """Finish the job that is running and the replies that are under way, then close."""
        self.session.jobs.wait()
        self._server.task_dispatcher.shutdown()
        self._server.trigger.pull_trigger(lambda: waitress.wasyncore.close_all(self._server._map))
        self._thread.join(5)
