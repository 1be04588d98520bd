"""The figure of scripts/prove_certification is only as good as its mutants and its rule for the sound ones."""

import pytest

from tests.certification.proofs.mutants import FieldMutant, ReportMutant, mutants_of
from tests.certification.proofs.mutation import catch
from tests.certification.proofs.soundness import Exemption, exemption
from venue.fix.codec import parse


def message(text):
    return parse(text.replace("|", "\x01") + "\x01")


def test_each_field_is_dropped_and_altered_and_each_report_ignored_and_doubled():
    mutants = mutants_of("fix44", [message("35=H|34=2|11=a|54=1")], [message("35=8|150=F|32=4")])
    assert [str(mutant) for mutant in mutants] == [
        "fix44 alters ClOrdID(11) in OrderStatusRequest(H)",
        "fix44 alters Side(54)=1 to 2 in OrderStatusRequest(H)",
        "fix44 doubles 35=8 150=F",
        "fix44 drops ClOrdID(11) in OrderStatusRequest(H)",
        "fix44 drops Side(54)=1 in OrderStatusRequest(H)",
        "fix44 ignores 35=8 150=F",
    ]


@pytest.mark.parametrize(
    ("verb", "number", "changed"),
    [
        ("drops", 44, "35=D|55=FDAX|60=20230301-00:30:00.250|432=20230331"),
        ("alters", 44, "35=D|55=FDAX|44=0.80|60=20230301-00:30:00.250|432=20230331"),
        ("alters", 55, "35=D|55=FGBL|44=-0.20|60=20230301-00:30:00.250|432=20230331"),
        ("alters", 60, "35=D|55=FDAX|44=-0.20|60=20230228-23:30:00.250|432=20230331"),
        ("alters", 432, "35=D|55=FDAX|44=-0.20|60=20230301-00:30:00.250|432=20230401"),
    ],
)
def test_a_mutant_changes_one_field(verb, number, changed):
    order = message("35=D|55=FDAX|44=-0.20|60=20230301-00:30:00.250|432=20230331")
    assert repr(FieldMutant("fix44", verb, "D", number).applied(order)) == changed


@pytest.mark.parametrize(
    ("mutant", "text", "expected"),
    [
        (FieldMutant("fix44", "drops", "D", 59), "35=D|59=0", Exemption.DEFAULT),
        (FieldMutant("fix44", "drops", "D", 59), "35=D|59=3", None),
        (FieldMutant("fix44", "drops", "D", 60), "35=D|60=20230301-09:00:00", None),
        (FieldMutant("fix44", "drops", "F", 48), "35=F|41=a|48=1002", Exemption.REPEATED),
        (FieldMutant("fix44", "drops", "F", 54), "35=F|41=a|54=1", None),
        (FieldMutant("fix44", "alters", "A", 108), "35=A|108=30", Exemption.OWN_CHOICE),
        (ReportMutant("fix44", "doubles", "35=8 150=0"), "35=8|150=0", Exemption.NO_TRADE),
        (ReportMutant("fix44", "doubles", "35=8 150=F"), "35=8|150=F", None),
        (ReportMutant("fix44", "ignores", "35=AI 297=0"), "35=AI|297=0", Exemption.NO_NEWS),
        (ReportMutant("fix44", "ignores", "35=AI 297=5"), "35=AI|297=5", None),
    ],
)
def test_only_fix_makes_a_mutant_sound(mutant, text, expected):
    assert exemption(mutant, message(text)) is expected


def test_a_mutant_is_caught_where_it_makes_its_mistake():
    reason = catch(FieldMutant("fix44", "drops", "D", 59, "3"), ["order-ioc"])
    assert reason.startswith("order-ioc: expected validity ioc, but got day")
