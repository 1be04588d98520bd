import json
import subprocess
import sys


def certify(*options):
    """The exit code and the report of `venue certify --demo`."""
    command = [sys.executable, "-m", "venue", "certify", "--demo", "--fix-port", "0", "--format", "json", *options]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.stdout, done.stderr
    return done.returncode, json.loads(done.stdout)
