import pytest

from tests.settings.samples import FULL


@pytest.mark.parametrize(
    ("table", "problem"),
    [
        ('name = "ALFA"', "is not a trading firm in this file; the firms are ALPHA, BRAVO"),
        ('name = "ALPHA"\n[[firms]]\nname = "ALPHA"', "give each firm one table"),
        ('name = "ALPHA"\nstopped_by = ["exchange"]', "stopped_by[0]"),
        ('name = "ALPHA"\nrisk_limits = [{ symbol = "NONE", long = 1 }]', "is not a product in this file"),
        ('name = "ALPHA"\nrisk_limits = [{ symbol = "FGBL" }]', "has no limit; add long, short or both"),
        ('name = "ALPHA"\nrisk_limits = [{ symbol = "FGBL", long = -1 }]', "long = -1"),
        (
            'name = "ALPHA"\nrisk_limits = [{ symbol = "FGBL", long = 1 }, { symbol = "FGBL", short = 1 }]',
            "in one entry",
        ),
    ],
)
def test_a_wrong_firm_is_refused_with_its_cause(refusal, table, problem):
    assert problem in refusal(f"{FULL}\n[[firms]]\n{table}")
