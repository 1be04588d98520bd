"""From the upstream file and a selection of scenarios to what the runner needs."""

from collections.abc import Callable
from dataclasses import replace

from venue.certification.operators import Operator
from venue.certification.scenarios.selection import Selection
from venue.certification.upstream.applicability import Reach
from venue.certification.upstream.file import UpstreamFile
from venue.certification.upstream.operator import ClientOperator, Launch
from venue.reference.setup import Setup


def upstream_run(
    file: UpstreamFile,
    selection: Selection,
    setup: Setup,
    hook: Operator | None = None,
    say: Callable[[str], None] = lambda _: None,
    launch: Launch | None = None,
) -> tuple[Selection, ClientOperator]:
    """The scenarios as they will run, and who runs them. Raises SettingsError."""
    reach = Reach(file, setup)
    fitted = {one.name: reach.fit(one) for one in selection.chosen}
    beyond = {name: why for name, why in fitted.items() if isinstance(why, str)}
    own = {name: one for name, one in fitted.items() if not isinstance(one, str)}
    if hook:
        selection = replace(selection, chosen=[own.get(one.name, one) for one in selection.chosen])
    else:
        selection = replace(selection, chosen=list(own.values()), not_applicable=selection.not_applicable | beyond)
    contracts = [contract for one in own.values() for contract in reach.contracts(one)]
    hooked = beyond if hook else {}
    return selection, ClientOperator(
        file, reach.symbols, contracts=contracts, hook=hook, hooked=hooked, say=say, launch=launch
    )
