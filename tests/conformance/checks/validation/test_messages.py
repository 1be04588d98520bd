"""Messages against their version's dictionary. Each case has one flaw, or none."""

import pytest

from tests.support.logs import DEMO
from venue.conformance.check import check_log
from venue.conformance.checks.validation import layouts
from venue.conformance.checks.validation.dictionaries import Dictionaries
from venue.conformance.logs import LogError, Logged
from venue.fix.codec import SOH, frame, parse

TIME = "20230306-09:00:00.030"
ORDER = f"35=D|11=a#|55=FDAX|54=1|38=10|40=2|44=14000|60={TIME}"
FILL = "35=8|37=1|17=e|150=F|39=2|55=FDAX|54=1|38=10|32=10|31=5|151=0|14=10|6=5"
PARTY = "448=A|447=D|452=3"
DICTIONARY = """<fix type='FIX' major='4' minor='4'>
<header><field name='MsgType' required='Y'/><field name='Sender' required='Y'/><field name='Target' required='Y'/>
<field name='MsgSeqNum' required='Y'/><field name='SendingTime' required='Y'/></header>
<messages><message name='Ping' msgtype='U1'><component name='Mood' required='Y'/></message></messages>
<components><component name='Mood'><field name='Colour' required='Y'/></component></components>
<fields><field number='35' name='MsgType' type='STRING'/><field number='49' name='Sender' type='STRING'/>
<field number='56' name='Target' type='STRING'/><field number='34' name='MsgSeqNum' type='SEQNUM'/>
<field number='52' name='SendingTime' type='UTCTIMESTAMP'/>
<field number='6001' name='Colour' type='CHAR'><value enum='R'/><value enum='G'/></field></fields></fix>"""


def logged(number, fields, version="FIX.4.4", **marks):
    kind, _, body = fields.replace("#", str(number)).partition("|")
    text = f"{kind}|49=OMS|56=EXCH|34={number}|52={TIME}|{body}".rstrip("|") + "|"
    text = frame(version, text.replace("|", SOH)).decode("latin-1")
    return Logged("a.log", number, text, parse(text), **marks)


def check(*messages, version="FIX.4.4", **options):
    entries = [one if isinstance(one, Logged) else logged(n, one, version) for n, one in enumerate(messages, 1)]
    return check_log(entries, ["a.log"], DEMO, **options)


def found(*messages, **options):
    """Without what is said of reports for orders that the log does not show."""
    findings = check(*messages, **options).findings
    return [f"{one.severity} {one.code} {one.about}".strip() for one in findings if one.code != "UNKNOWN_ORDER"]


CASES = [
    (ORDER, None),
    (f"{ORDER}|18=1 6|9001=x|9001=y", None),
    (f"{ORDER}|453=02|{PARTY}|9001=x|{PARTY}|802=1|523=s|803=1", None),
    (ORDER.replace(TIME, "20240229-23:59:60.123456789"), None),
    (ORDER.replace("|54=1", ""), "error REQUIRED_FIELD_MISSING Side(54)"),
    (ORDER.replace("|38=10", ""), "error REQUIRED_FIELD_MISSING OrderQty(38)"),
    (ORDER.replace("|55=FDAX", ""), "error REQUIRED_FIELD_MISSING Symbol(55)"),
    (ORDER.replace("40=2", "40=4"), "error REQUIRED_FIELD_MISSING StopPx(99)"),
    (f"{ORDER}|59=6", "error REQUIRED_FIELD_MISSING ExpireDate(432)"),
    (ORDER.replace("14000", ""), "error EMPTY_VALUE Price(44)"),
    (ORDER.replace("14000", "14000,5"), "error BAD_FORMAT Price(44)"),
    (ORDER.replace("14000", "1.4E4"), "error BAD_FORMAT Price(44)"),
    (ORDER.replace("38=10", "38=+10"), "error BAD_FORMAT OrderQty(38)"),
    (ORDER.replace(TIME, "20230229-09:00:00"), "error BAD_FORMAT TransactTime(60)"),
    (f"{ORDER}|200=202313", "error BAD_FORMAT MaturityMonthYear(200)"),
    (ORDER.replace("54=1", "54:1"), "error BAD_FORMAT"),
    (f"{ORDER}|58=one|two", "error BAD_FORMAT"),
    (ORDER.replace("54=1", "54=Z"), "error UNKNOWN_VALUE Side(54)"),
    (f"{ORDER}|453=1|448=A|447=D|452=122", "warning UNKNOWN_VALUE PartyRole(452)"),
    (f"{ORDER}|453=2|{PARTY}|448=B|447=D|452=x", "error BAD_FORMAT PartyRole(452)"),
    (f"{ORDER}|1028=Y", "warning FIELD_NOT_DEFINED tag 1028"),
    (f"{ORDER}|151=1", "warning FIELD_NOT_DEFINED LeavesQty(151)"),
    (f"{ORDER}|44=14000", "error FIELD_REPEATED Price(44)"),
    (f"{ORDER}|50=desk", "error FIELD_OUT_OF_ORDER SenderSubID(50)"),
    (f"{ORDER}|453=2|{PARTY}", "error BAD_GROUP NoPartyIDs(453)"),
    (f"{ORDER}|453=1|{PARTY}|802=2|523=s|803=1", "error BAD_GROUP NoPartySubIDs(802)"),
    (f"{ORDER}|453=1|447=D|448=A|452=3", "error BAD_GROUP NoPartyIDs(453)"),
    (f"{ORDER}|453=2|{PARTY}|1=acct|{PARTY}", "error BAD_GROUP NoPartyIDs(453)"),
    (f"{ORDER}|453=1|448=A|452=3|447=D", "warning BAD_GROUP NoPartyIDs(453)"),
    (f"{ORDER}|453=2|{PARTY}|1=one|{PARTY}|1=two".replace("FDAX", "EUR/USD"), "warning BAD_GROUP NoPartyIDs(453)"),
    (f"{ORDER}|{PARTY}", "warning BAD_GROUP NoPartyIDs(453)"),
    ("35=ZZ|58=hello", "error UNKNOWN_MESSAGE_TYPE MsgType(35)"),
    ("35=CB|58=hello", "warning UNKNOWN_MESSAGE_TYPE MsgType(35)"),
    ("35=U7|58=hello|58=again", None),
    ("35=E|66=l|394=3|68=1|73=1|11=a|55=FDAX|54=1", "error REQUIRED_FIELD_MISSING NoOrders(73)"),
]


@pytest.mark.parametrize(("fields", "finding"), CASES)
def test_one_flaw_gives_one_finding_before_and_after_its_layout_is_compiled(fields, finding, monkeypatch):
    monkeypatch.setattr(layouts, "COMPILE_AFTER", 1)

    assert found(fields, fields) == [finding] * 2 * bool(finding)


@pytest.mark.parametrize(
    ("sound", "flawed", "finding"),
    [
        ("40=1", "40=2", "error REQUIRED_FIELD_MISSING Price(44)"),
        (f"40=1|453=1|{PARTY}", f"40=1|453=11|{PARTY}", "error BAD_GROUP NoPartyIDs(453)"),
        ("40=1|21=1", "40=1|21=11", "error BAD_FORMAT HandlInst(21)"),
        ("40=1|58=x", "40=1|58=x|y", "error BAD_FORMAT"),
    ],
)
def test_a_compiled_layout_still_sees_values(sound, flawed, finding, monkeypatch):
    monkeypatch.setattr(layouts, "COMPILE_AFTER", 1)

    assert found(*(ORDER.replace("40=2|44=14000", terms) for terms in (sound, sound, flawed))) == [finding]


@pytest.mark.parametrize(
    ("version", "fields", "findings"),
    [
        ("FIX.4.0", "35=D|11=long-id|21=1|55=FDAX|54=1|38=10|40=1", []),
        ("FIX.4.2", ORDER, ["error REQUIRED_FIELD_MISSING HandlInst(21)"]),
        ("FIX.4.3", f"{ORDER}|21=1", []),
        ("FIX.4.4", FILL.replace("150=F", "150=2"), ["warning UNKNOWN_VALUE ExecType(150)"]),
        ("FIX.4.4", FILL.replace("|31=5", ""), ["error REQUIRED_FIELD_MISSING LastPx(31)"]),
        ("FIXT.1.1", FILL.replace("|6=5", ""), []),
        (
            "FIXT.1.1",
            FILL.replace("35=8", "35=8|1128=6").replace("|6=5", ""),
            ["error REQUIRED_FIELD_MISSING AvgPx(6)"],
        ),
        ("FIXT.1.1", "35=W|55=FDAX|268=1|269=0|270=5", []),
        ("FIX.4.9", "35=0", ["error UNKNOWN_VALUE BeginString(8)"]),
    ],
)
def test_each_version_has_its_own_dictionary(version, fields, findings):
    assert found(fields, version=version) == findings


def test_a_logon_names_the_default_version():
    findings = found("35=A|98=0|108=30|1137=4", ORDER, version="FIXT.1.1")

    assert findings == ["error REQUIRED_FIELD_MISSING HandlInst(21)"]


def test_only_a_session_that_is_surely_t7_needs_its_fields():
    assert found("35=A|98=0|108=30|1408=1.0", f"{ORDER}|1815=5") == [
        "warning FIELD_NOT_DEFINED tag 1408",
        "warning FIELD_NOT_DEFINED tag 1815",
    ]
    order = "35=D|453=1|448=7|447=D|452=36|55=FDAX|48=1|22=M|1868=1|1869=1|1870=0|11=a|38=1|40=1|54=1|77=O"
    assert found(order) == ["error REQUIRED_FIELD_MISSING TradingCapacity(1815)"]


def test_what_the_logger_hid_is_not_judged():
    cut = logged(1, "35=D|11=a|55=FDAX|453=2|448=A", cut=True)
    masked = logged(1, ORDER.replace("14000", "***"), masked=frozenset({44}))

    assert [one for one in check(cut).findings + check(masked).findings if one.severity == "error"] == []


def test_a_masked_account_hides_no_other_flaw():
    assert found(logged(1, ORDER.replace("38=10", "38=0|1=***"), masked=frozenset({1}))) == ["error INVALID_QUANTITY"]


def test_a_type_without_a_layout_is_mentioned_once():
    assert [one.code for one in check("35=U7", "35=U7|58=x").not_decidable].count("NOT_VALIDATED") == 1


def given(tmp_path, text, encoding="utf-8"):
    (tmp_path / "own.xml").write_text(text, encoding=encoding)
    return Dictionaries([tmp_path / "own.xml"])


@pytest.mark.parametrize(
    ("fields", "findings"),
    [
        ("35=U1|6001=R|7000=x", []),
        ("35=U1", ["error REQUIRED_FIELD_MISSING Colour(6001)"]),
        ("35=U1|6001=B", ["error UNKNOWN_VALUE Colour(6001)"]),
        ("35=U1|6001=R|58=x", ["error FIELD_NOT_DEFINED tag 58"]),
        ("35=B", ["error UNKNOWN_MESSAGE_TYPE MsgType(35)"]),
    ],
)
def test_a_given_dictionary_is_the_whole_agreement(tmp_path, fields, findings):
    assert found(fields, dictionaries=given(tmp_path, DICTIONARY, "utf-16")) == findings


def test_a_given_dictionary_leaves_other_versions_and_the_transport_as_they_are(tmp_path):
    own = given(tmp_path, DICTIONARY.replace("major='4' minor='4'", "major='5' minor='0'"))

    assert found(ORDER, dictionaries=own) == []
    assert found("35=A|98=0|108=30|1137=9", "35=U1", version="FIXT.1.1", dictionaries=own) == [
        "error REQUIRED_FIELD_MISSING Colour(6001)"
    ]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("</fix>", "", "is not XML: no element found: line 9"),
        ("fix", "repository", "starts with <repository>"),
        (" major='4'", "", "<fix> has no 'major'"),
        ("number='6001'", "number='six'", "the field Colour has the number 'six'"),
        ("name='Colour' required", "name='Color' required", "Mood has the field Color, which is not defined"),
        ("<field name='Colour' required", "<component name='Mood' required", "Mood contains itself"),
        ("<fix ", "<!DOCTYPE fix [<!ENTITY a 'b'>]><fix ", "declares XML entities"),
    ],
)
def test_a_bad_dictionary_is_refused_with_its_cause(tmp_path, old, new, cause):
    with pytest.raises(LogError, match=f"own.xml .*{cause}"):
        given(tmp_path, DICTIONARY.replace(old, new))


def test_a_missing_dictionary_and_two_for_one_version(tmp_path):
    paths = [tmp_path / "a.xml", tmp_path / "b.xml"]
    with pytest.raises(LogError, match=r"a\.xml cannot be read: No such file"):
        Dictionaries(paths)
    for path in paths:
        path.write_text(DICTIONARY)
    with pytest.raises(LogError, match=r"are both for FIX\.4\.4"):
        Dictionaries(paths)
