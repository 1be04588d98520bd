"""An acceptor that reads one Logon and hangs up without a word."""

import socket
import threading
from contextlib import contextmanager

from tests.support.wire import TIMEOUT_S


@contextmanager
def mute_acceptor(hear=lambda received: None):
    """Yields its port. `hear` gets the bytes that it reads."""

    def hang_up():
        with listener.accept()[0] as connection:
            hear(connection.recv(65536))

    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(TIMEOUT_S)
        thread = threading.Thread(target=hang_up)
        thread.start()
        yield listener.getsockname()[1]
        thread.join()
