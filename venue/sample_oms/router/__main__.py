from ..bugs.routers import ROUTER_BUGS
from .command import main

main({name: bug.router for name, bug in ROUTER_BUGS.items()})
