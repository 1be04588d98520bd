"""Builds the wheel, installs it in a new environment, and checks that `venue serve` works away from the checkout."""

import http.client
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent
START_TIMEOUT_S = 60


def install_wheel(folder: Path) -> Path:
    """Returns the installed `venue` command."""
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, CHECKOUT], check=True)
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    commands = folder / "venv" / "bin"
    subprocess.run([commands / "python", *pip[1:], "install", "--no-compile", *folder.glob("*.whl")], check=True)
    return commands / "venue"


def free_ports() -> tuple[int, int]:
    with socket.create_server(("127.0.0.1", 0)) as first, socket.create_server(("127.0.0.1", 0)) as second:
        return first.getsockname()[1], second.getsockname()[1]


def is_healthy(port: int) -> bool:
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=5)
    try:
        connection.request("GET", "/api/health")
        return connection.getresponse().status == http.client.OK
    except OSError:
        return False
    finally:
        connection.close()


def check_serve(venue: Path, folder: Path) -> None:
    fix_port, control_port = free_ports()
    command = [str(venue), "serve", f"--fix-port={fix_port}", f"--control-port={control_port}"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as server:
        try:
            deadline = time.monotonic() + START_TIMEOUT_S
            while not is_healthy(control_port):
                if server.poll() is not None:
                    sys.exit(f"The wheel's `venue serve` ended with status {server.returncode}.")
                if time.monotonic() > deadline:
                    sys.exit(f"The wheel's `venue serve` did not answer /api/health in {START_TIMEOUT_S} s.")
                time.sleep(0.1)
        finally:
            server.kill()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        check_serve(install_wheel(Path(scratch)), Path(scratch))
    print("The wheel installs and serves.")
