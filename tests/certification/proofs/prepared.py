"""What every trial needs, done once in the process from which the trials are forked."""

import functools
import gc
import importlib

from venue.certification.scenarios import scenario_files
from venue.fix.tables import ALL_TABLES

for module in ("venue.certification.standalone", "venue.certification.reports", ".mutant_oms", ".variants"):
    importlib.import_module(module, __package__)
for tables in ALL_TABLES:
    tables.message_tags("D")

# Reading the scenario files is half the cost of a short run.
scenario_files.read_scenario = functools.cache(scenario_files.read_scenario)
scenario_files.load_scenarios(())
gc.freeze()
