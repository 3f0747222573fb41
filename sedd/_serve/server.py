"""Starts the workbench on this machine's loopback address, and stops it with its reports written."""

import os
import signal
import socket
import threading
import webbrowser
from contextlib import closing, suppress
from secrets import token_urlsafe

import uvicorn

from sedd._errors import SettingsError
from sedd._serve.desk import Desk
from sedd._serve.guard import Guard
from sedd._serve.routes import application
from sedd._serve.workbench import Workbench

_LOOPBACK = "127.0.0.1"
_SECONDS_TO_FINISH = 10


class Server:
    """It listens from the moment that it is made, so its link works at once."""

    def __init__(self, desk: Desk, port: int) -> None:
        try:
            self._socket = socket.create_server((_LOOPBACK, port))
        except OSError as error:
            why = os.strerror(error.errno or 0)
            raise SettingsError(
                f"Port {port} cannot be used ({why}). Name another, or leave --port out."
            ) from None
        # Without it, each small answer on a kept connection waits 40 ms.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        key, port = token_urlsafe(24), self._socket.getsockname()[1]
        self.link = f"http://{_LOOPBACK}:{port}/{key}/"
        self.workbench = Workbench(desk)
        settings = uvicorn.Config(
            Guard(application(self.workbench, key), key, port),
            log_level="error",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=_SECONDS_TO_FINISH,
        )
        self._server = uvicorn.Server(settings)

    def run(self) -> None:
        with closing(self._socket), closing(self.workbench), suppress(KeyboardInterrupt):
            self._server.run([self._socket])

    def stop(self) -> None:
        self._server.should_exit = True


def serve(desk: Desk, port: int, open_browser: bool) -> list[str]:
    """Runs until it is stopped, and gives the reasons why any reports are still unwritten."""
    server = Server(desk, port)
    # uvicorn raises the signal again once it has stopped, which would end the process before the last reports.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    print(
        f"The workbench is at {server.link}\nKeep this window open while you work. Ctrl-C stops it.",
        flush=True,
    )
    if open_browser:
        threading.Thread(target=webbrowser.open, args=[server.link], daemon=True).start()
    server.run()
    return list(server.workbench.publisher.errors.values())
