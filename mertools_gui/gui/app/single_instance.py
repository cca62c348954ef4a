"""This module hands files to the window that is already running, through a local socket."""

import hashlib
import json
import os
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QDir, QObject, Signal
from PySide6.QtNetwork import QLocalServer, QLocalSocket

from mertools_gui.base.user_folders import settings_folder

_WAIT_MS = 1500
_MAX_MESSAGE_BYTES = 2**22
_MAX_PATH_BYTES = 100  # a socket's address holds 104 on macOS and 108 on Linux, with its ending


def _socket_name() -> str:
    """Return the socket's name, of which there is one for each user and display."""
    identity = " ".join(
        [str(settings_folder()), os.environ.get("DISPLAY", ""), os.environ.get("WAYLAND_DISPLAY", "")]
    )
    name = "mertools-" + hashlib.sha256(identity.encode(errors="replace")).hexdigest()[:16]
    if sys.platform == "win32":  # where it names a pipe
        return name
    folders = (os.environ.get("XDG_RUNTIME_DIR", ""), QDir.tempPath(), "/tmp")
    paths = (f"{folder}/{name}" for folder in folders if os.access(folder, os.W_OK))
    return next((path for path in paths if len(os.fsencode(path)) <= _MAX_PATH_BYTES), name)


def send_to_running_instance(paths: list[str]) -> bool:
    """Send paths to a running window, and return whether it has taken them."""
    socket = QLocalSocket()
    socket.connectToServer(_socket_name())
    if not socket.waitForConnected(_WAIT_MS):
        return False
    names = [str(Path(name).absolute()) if os.path.lexists(name) else str(name) for name in paths]
    socket.write(json.dumps(names).encode() + b"\n")
    return socket.waitForReadyRead(4 * _WAIT_MS)


class InstanceServer(QObject):
    """An `InstanceServer` listens for the paths that later launches send, and emits `received`."""

    received = Signal(list)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._server = QLocalServer(self)
        self._server.setSocketOptions(QLocalServer.SocketOption.UserAccessOption)
        self._server.newConnection.connect(self._accept)
        probe = QLocalSocket()
        probe.connectToServer(_socket_name())
        # A window that is running keeps its claim; the socket of one that crashed is cleared away.
        if not probe.waitForConnected(_WAIT_MS):
            QLocalServer.removeServer(_socket_name())
            self._server.listen(_socket_name())

    def close(self) -> None:
        self._server.close()

    def _accept(self) -> None:
        socket = self._server.nextPendingConnection()
        socket.setReadBufferSize(_MAX_MESSAGE_BYTES)
        socket.readyRead.connect(partial(self._read, socket))
        socket.disconnected.connect(socket.deleteLater)

    def _read(self, socket: QLocalSocket) -> None:
        if socket.canReadLine():
            with suppress(ValueError, TypeError):
                paths = [os.fspath(name) for name in json.loads(bytes(socket.readLine().data()))]
                socket.write(b"taken\n")
                socket.flush()
                self.received.emit(paths)
