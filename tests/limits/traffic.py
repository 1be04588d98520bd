"""Short conversations that use every workflow, for the fuzzer and the soak test.

A step is a sender and a message, or a wait in milliseconds. `#` is a number that is new in each conversation,
`<tag>` is the value that the sender last received in that tag, and `<type.tag>` the same within one message type.
"""

import re
from collections import defaultdict

from tests.support import off_book, t7
from tests.support.floor import SETTINGS, STAMP
from venue.fix.codec import SOH
from venue.reference.times import frankfurt_date

_T7_SESSIONS = """sessions = [
  { comp_id = "LF", firm = "LF", trader = "7", dialect = "t7" },
  { comp_id = "LFX", firm = "LFX", trader = "7", dialect = "t7", extensions = true, announcements = true },
  { comp_id = "OFFICE", firm = "LF", trader = "7", dialect = "t7", drop_copy = true },
"""
ON, FUND = "55=IDX|48=11|22=8", "453=1|448=FUND|447=D|452=3"
IMPROVE = f"35=s|548=x#|549=2|550=1|552=2|54=1|11=e#|{FUND}|38=10|528=A|54=2|11=p#|38=10|528=P|48=22|60=@|40=2|44=10"
_LEGS = "555=2|600=IDX|602=11|623=1|624=1|600=IDX|602=12|623=1|624=2"
_CLIP = f"{t7.ROOT}|552=2|453=1|448=FUND|447=P|452=3|979=1|54=1|1815=1|979=2|54=2|1815=5|55=OIDX|48=22|22=M"
_MAINTAIN = "712=1|715=$|1=-|55=IDX|48=11|60=@"
_TO_EARS = "453=2|448=EARS|447=D|452=17|448=P|447=D|452=38"
_ALLOCATE = "71=0|626=2|857=0|124=1|32=2|17=<8.17>|54=1|55=IDX|53=2|6=100|75=$"


def write_settings(folder):
    """The market of the FIX-level tests, with all four dialects and contracts that do not expire soon."""
    path = folder / "venue.toml"
    path.write_text(SETTINGS.read_text().replace("sessions = [\n", _T7_SESSIONS).replace("= 2023-", "= 2028-"))
    return path


def order(name, side, quantity, price, on="55=IDX|48=11"):
    return f"35=D|11={name}|21=1|{on}|54={side}|38={quantity}|40=2|44={price}|60=@"


def _plain(who):
    entries = "295=2|299=a|55=IDX|48=11|132=98|134=1|299=b|55=IDX|48=12|133=103|135=1"
    return [
        (who, "35=V|262=m#|263=1|264=0|265=1|267=2|269=0|269=2|146=1|55=IDX|48=11"),
        (who, "35=e|324=e#|55=IDX|48=11|263=0"),
        (who, "35=g|335=g#|336=IDX|263=0"),
        (who, order("a#", 1, 5, 99)),
        (who, "35=G|11=b#|41=a#|21=1|55=IDX|54=1|38=4|40=2|44=100|60=@"),
        ("BRAVO", order("s#", 2, 2, 100)),
        (who, "35=H|11=b#|55=IDX|54=1"),
        (who, "35=F|11=c#|41=b#|55=IDX|54=1|60=@"),
        (who, order("off-tick#", 1, 1, "99.01")),
        (who, "35=S|117=q#|55=IDX|132=98|133=102|134=1|135=1"),
        (who, f"35=i|117=i#|296=1|302=s|311=IDX|304=2|{entries}"),
        (who, "35=Z|117=z#|298=1|295=1|55=IDX"),
        (who, "35=R|131=r#|146=1|55=IDX|54=8|38=10"),
        (who, "35=V|262=m#|263=2|264=0|267=1|269=0|146=1|55=IDX|48=11"),
        (who, "35=c|320=l#|321=3|55=IDX"),
    ]


def _t7(who):
    return [
        (who, t7.LOG_ON),
        (who, t7.order("a#", 1, 5, 99)),
        (who, t7.order("b#", 1, 4, 100, "41=a#", kind="G")),
        ("BRAVO", order("s#", 2, 2, 100)),
        (who, f"35=F|{t7.USER}|{t7.IDX}|11=c#|41=b#"),
        (who, f"35=UDS|{t7.ROOT}|{t7.IDX}|38=5|2672=#"),
        (who, f"35=R|146=1|{t7.IDX}|{t7.USER}|131=r#"),
        (who, f"35=U29|{_CLIP}|1868=1|1869=1|1870=0|44=10|38=10|548=#|2672=#|28771=2"),
        (who, f"35=U30|{t7.USER}|55=OIDX|48=22|22=M|37=<37>|2672=#"),
        200,
        (who, f"35=UCA|{t7.USER}|55=IDX|11=m#|1374=7"),
    ]


def _confirm(who, side):
    return who, off_book.report("ok#", "856=2|572=<AE.571>", [off_book.side(side, "ANY")])


CONVERSATIONS = {
    "fix44": _plain("ALPHA"),
    "fix42": _plain("OLD"),
    "t7": _t7("LF"),
    "t7x": [
        *_t7("LFX"),
        ("LFX", f"35=S|117=q#|{t7.IDX}|132=97|134=2"),
        ("LFX", "35=Z|117=z#|298=4"),
        ("LFX", off_book.entry(reference="e#", buy=off_book.side(1, "LFX"))),
    ],
    "strategies": [
        ("ALPHA", f"35=c|320=c#|321=1|{_LEGS}"),
        ("ALPHA", f"35=AB|11=a#|54=1|55=IDX|{_LEGS}|60=@|38=5|40=2|44=-3"),
        ("ALPHA", f"35=AC|41=a#|11=b#|54=1|55=IDX|{_LEGS}|60=@|38=5|40=2|44=-2"),
        ("ALPHA", "35=x|320=l#|559=0|55=IDX"),
        ("ALPHA", "35=q|11=m#|530=7|60=@"),
    ],
    "waiting": [
        ("ALPHA", IMPROVE),
        ("BRAVO", order("s#", 2, 1, 100, "55=SLOW")),
        ("ALPHA", order("a#", 1, 2, 100, "55=SLOW")),
        ("ALPHA", "35=F|11=c#|41=a#|55=SLOW|54=1|60=@"),
        200,
    ],
    "off_book": [
        ("ALPHA", off_book.entry(reference="e#")),
        _confirm("ALPHA", 1),
        _confirm("BRAVO", 2),
        ("ALPHA", "35=AD|568=t#|569=0"),
        ("ALPHA", off_book.entry(reference="unanswered#")),
    ],
    "enlight": [
        ("ALPHA", f"35=R|131=r#|146=1|{ON}|54=1|38=300|453=2|448=BRAVO|447=D|452=35|448=EARS|447=D|452=35"),
        ("BRAVO", f"35=S|131=<R.131>|117=q#|{ON}|133=101|135=200"),
        ("ALPHA", f"35=AJ|693=a#|117=<S.117>|694=1|{ON}"),
        6000,
    ],
    "block_auction": [
        ("ALPHA", f"35=R|131=r#|146=1|{ON}|537=2|54=1|38=300|453=1|448=ALL|447=D|452=35"),
        ("BRAVO", f"35=S|131=<R.131>|117=q#|537=2|{ON}|132=99|133=101|134=300|135=300"),
        ("ALPHA", f"35=AJ|693=a#|117=<AI.117>|694=1|{ON}"),
    ],
    "positions": [
        ("BRAVO", order("s#", 2, 7, 100)),
        ("ALPHA", order("b#", 1, 5, 100)),
        ("ALPHA", f"35=AL|710=t#|{_MAINTAIN}|709=4|581=3|{_TO_EARS}|702=1|703=TRF|704=3"),
        ("ALPHA", f"{order('g#', 1, 2, 100)}|528=A|{FUND}"),
        ("ALPHA", f"35=J|70=j#|{_ALLOCATE}|453=1|448=EARS|447=D|452=14"),
        ("EARS", "35=P|70=<70>|60=@|87=0"),
        ("ALPHA", "35=AN|710=q#|724=0|1=ALL|581=1|715=$|60=@"),
    ],
}


class Memory:
    """What each session last received, and the steps filled in from it."""

    def __init__(self):
        self.latest = defaultdict(dict)

    def note(self, comp_id, message):
        for tag, value in message.items():
            self.latest[comp_id][str(tag)] = self.latest[comp_id][f"{message[35]}.{tag}"] = value

    def fill(self, comp_id, step, number, now_ns):
        """The step as wire text."""
        today = f"{frankfurt_date(now_ns):%Y%m%d}"
        text = step.replace("#", str(number)).replace("@", STAMP).replace("$", today).replace(STAMP[:8], today)
        text = re.sub(r"<([\w.]+)>", lambda found: self.latest[comp_id].get(found[1], "1"), text)
        return text.strip("|").replace("|", SOH) + SOH
