import argparse
from pathlib import Path

from .bugs import BUGS
from .hook import ABOUT, serve
from .oms import Oms

parser = argparse.ArgumentParser(f"python -m {__package__}", description="A sample OMS for `venue certify --hook`.")
parser.add_argument("--bug", choices=BUGS, metavar="NAME", help=f"plant one of: {', '.join(BUGS)}")
parser.add_argument("--store", type=Path, metavar="DIR", help="keep orders and sequence numbers here after the run")
options = parser.parse_args()
if options.bug:
    serve(BUGS[options.bug].oms, options.store, ABOUT | {"bug": options.bug})
else:
    serve(Oms, options.store)
