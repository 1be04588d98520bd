import argparse

from venue.sample_oms.bugs import BUGS
from venue.sample_oms.hook import serve
from venue.sample_oms.oms import Oms

parser = argparse.ArgumentParser("python -m venue.sample_oms", description="A sample OMS for `venue certify --hook`.")
parser.add_argument("--bug", choices=BUGS, metavar="NAME", help=f"plant one of: {', '.join(BUGS)}")
bug = parser.parse_args().bug
serve(BUGS[bug].oms if bug else Oms)
