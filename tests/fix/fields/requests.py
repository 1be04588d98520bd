"""A sound message for each thing that a client can ask for. `name` is what the manual's list calls it."""

from typing import NamedTuple

from tests.fix.fields.market import T7_ORDER, T7_USER


class Request(NamedTuple):
    name: str
    session: str
    # Several, where a field shows its effect only beside another.
    samples: tuple[str, ...]
    # Sessions and messages that prepare the market.
    before: tuple[tuple[str, str], ...]
    rulebook: str | None

    @property
    def msg_type(self):
        return self.samples[0].partition("|")[0].removeprefix("35=")

    def __str__(self):
        return f"{self.name}, {self.msg_type} of {self.session}"


def each(sessions, name, *samples, before=(), rulebook=None):
    """`before` may have messages without a session, which the same session sends."""
    return [
        Request(
            name=name,
            session=session,
            samples=tuple(sample.replace(ON, f"{ON}|22={'M' if session == 'LFX' else 8}") for sample in samples),
            before=tuple((session, step) if isinstance(step, str) else step for step in before),
            rulebook=rulebook,
        )
        for session in sessions.split()
    ]


def party(name, role):
    return f"453=1|448={name}|447=D|452={role}"


ON = "55=IDX|48=11|200=202303"
LEGS = "555=2|600=IDX|602=11|624=1|600=IDX|602=12|610=202306|624=2"
ORDER = f"21=1|{ON}|54=1|38=5|40=2|44=99|60=@"
SPREAD = f"55=IDX|48=19|{LEGS}|54=1|38=5|40=2|44=-1|60=@"
NEW = f"35=D|11=o|{ORDER}"
QUOTE = "132=99|133=101|134=5|135=5"
QUOTED = f"35=S|117=q|{ON}|{QUOTE}"
# The second entry is off its tick, so that the answer names it.
ENTRIES = f"295=2|299=a|55=IDX|48=12|132=99|299=b|{ON}|132=99.5|133=101"
MASS_QUOTE = f"35=i|117=q|293=5|294=5|296=1|302=s|311=IDX|304=2|{ENTRIES}"
SIDES = f"552=2|54=1|11=a|{party('FUND', 3)}|38=5|528=A|54=2|11=b|38=5"
BOOK = (
    *each("ALPHA OLD", "new order", NEW),
    *each("ALPHA", "new order", f"35=AB|11=o|{SPREAD}"),
    *each("ALPHA OLD", "replace", f"35=G|11=r|41=o|{ORDER}", before=[NEW]),
    *each("ALPHA", "replace", f"35=AC|11=r|41=o|{SPREAD}", before=[f"35=AB|11=o|{SPREAD}"]),
    *each("ALPHA OLD", "cancel", f"35=F|11=c|41=o|{ON}|54=1|60=@", before=[NEW]),
    *each("ALPHA OLD", "order status", f"35=H|11=o|{ON}|54=1", before=[NEW]),
    *each("ALPHA", "mass cancel", f"35=q|11=m|530=1|{ON}|60=@", "35=q|11=m|530=3|55=IDX|60=@", before=[NEW]),
    *each("ALPHA", "Improve", f"35=s|548=x|549=2|550=1|{SIDES}|{ON}|60=@|40=2|44=100"),
    *each("ALPHA", "new strategy", f"35=c|320=c|321=1|{LEGS}"),
    *each("ALPHA OLD LFX", "quote", QUOTED),
    *each("ALPHA OLD LFX", "quote", MASS_QUOTE),
    *each("ALPHA OLD LFX", "quote cancel", f"35=Z|117=z|298=1|295=1|{ON}", before=[QUOTED]),
    *each("ALPHA OLD", "quote request", f"35=R|131=r|146=1|{ON}|54=1|38=5"),
    *each("ALPHA OLD LFX", "market data", f"35=V|262=v|263=1|264=1|267=1|269=0|146=1|{ON}"),
    *each("ALPHA OLD LFX", "security status", f"35=e|324=e|{ON}|263=0"),
    *each("ALPHA LFX", "security list", "35=x|320=x|559=0|55=IDX"),
    *each("OLD", "definitions", f"35=c|320=c|321=3|{ON}"),
    *each("ALPHA OLD", "session status", "35=g|335=g|263=0"),
)

T7_ON = "55=IDX|48=11|22=M"
T7_SINGLE = f"{T7_ORDER}|{T7_ON}|38=5|40=2|44=99|54=1|77=O"
T7_SPREAD = f"{T7_ORDER}|55=IDX|48=19|22=M|38=5|40=2|44=-1|54=1|555=2|2680=P1|564=O|2680=P1|564=O"
T7_LEGS = "555=2|600=IDX|602=11|609=1|623=1|624=1|600=IDX|602=12|609=1|623=1|624=2"
ROOT = "1116=1|1117=7|1118=D|1119=36"
CLIENT_SIDE = f"{party('FUND', 3)}|979=1|54=1|1815=1"
CLIP = "1868=1|1869=1|1870=2|38=5|2672=i|28771=2"
CLIP_LEGS = "1829=2|25153=2|564=O|25153=2|564=C"
BOTH_SIDES = f"35=U29|{ROOT}|552=2|{CLIENT_SIDE}|{T7_USER}|979=2|54=2|1815=5"
ONE_SIDE = (
    f"35=U29|1116=2|1117=7|1118=D|1119=36|1117=BRAVO|1118=D|1119=17|552=1|{CLIENT_SIDE}|{T7_ON}|44=100|548=7|{CLIP}"
)
T7 = (
    *each("LF LFX", "user logon", "35=BE|553=9|554=nine|923=u|924=1"),
    *each("LF LFX", "new order", f"35=D|11=o|{T7_SINGLE}"),
    *each("LF LFX", "new order", f"35=AB|11=o|{T7_SPREAD}"),
    *each("LF LFX", "replace", f"35=G|11=r|41=o|{T7_SINGLE}", before=[f"35=D|11=o|{T7_SINGLE}"]),
    *each("LF LFX", "replace", f"35=AC|11=r|41=o|{T7_SPREAD}", before=[f"35=AB|11=o|{T7_SPREAD}"]),
    *each("LF LFX", "cancel", f"35=F|{T7_USER}|{T7_ON}|11=c|41=o", before=[f"35=D|11=o|{T7_SINGLE}"]),
    *each("LF LFX", "cancel", f"35=U30|{T7_USER}|{T7_ON}|37=1|2672=i", before=[ONE_SIDE]),
    *each("LF LFX", "mass cancel", f"35=UCA|{T7_USER}|{T7_ON}|11=m|54=1|1374=7"),
    *each("LF LFX", "risk limit query", f"35=UCL|{T7_USER}|1300=500|1533=0|1666=r"),
    *each("LF LFX", "new strategy", f"35=c|{T7_USER}|55=IDX|22=M|320=c|321=1|{T7_LEGS}"),
    *each("LF LFX", "quote request", f"35=R|131=r|146=1|{T7_ON}|38=5|{T7_USER}"),
    *each("LF LFX", "quote request", f"35=UDS|{ROOT}|{T7_ON}|38=5|2672=x"),
    *each(
        "LF LFX",
        "Improve",
        f"{BOTH_SIDES}|{T7_ON}|44=100|{CLIP}",
        f"{BOTH_SIDES}|{CLIP_LEGS}|55=IDX|48=19|22=M|44=-1|{CLIP}",
    ),
)

TRADE = f"570=N|{ON}|32=10|31=100|75=20221205|60=@"
PARTIES = f"552=2|54=1|37=NONE|54=2|37=NONE|{party('BRAVO', 1)}"
ENTRY = f"35=AE|571=e|856=0|828=1|{TRADE}|{PARTIES}"
OWN_SIDE = f"{TRADE}|552=1|54=1|37=NONE"
CONFIRMATION = f"35=AE|571=c|856=2|572=E1.1|{OWN_SIDE}"
TRADED = [ENTRY, CONFIRMATION, ("BRAVO", f"35=AE|571=c|856=2|572=E1.2|{TRADE}|552=1|54=2|37=NONE")]
ASK = f"35=R|131=r|146=1|{ON}|54=1|38=10|{party('BRAVO', 35)}"
OFFER = f"35=S|131=ENLIGHT-1|117=q|{ON}|133=101|135=10"
AUCTION = f"35=R|131=r|146=1|{ON}|537=2|54=1|38=10|{party('ALL', 35)}"
AUCTION_QUOTE = f"35=S|131=AUCTION-1|117=q|537=2|{ON}|{QUOTE}".replace("=5", "=10")
OFF_BOOK = (
    *each("ALPHA LFX", "off-book entry", ENTRY, ENTRY.replace("828=1", "829=1010|820=basket|711=1|311=INDEX|810=100")),
    *each("ALPHA LFX", "confirmation", CONFIRMATION, before=[ENTRY]),
    *each("ALPHA", "off-book deletion", f"35=AE|571=d|487=1|881=1|{OWN_SIDE}", before=[ENTRY]),
    *each("ALPHA", "off-book cancellation", f"35=AE|571=d|856=6|880=1|{OWN_SIDE}", before=TRADED),
    *each("ALPHA LFX", "trade query", f"35=AD|568=t|569=0|{ON}|580=1|75=20221205", before=TRADED),
    *each("ALPHA", "EnLight request", ASK),
    *each("BRAVO", "EnLight quote", OFFER, before=[("ALPHA", ASK)]),
    *each("ALPHA", "EnLight response", f"35=AJ|693=a|117=ENLIGHT-Q2|694=1|{ON}", before=[ASK, ("BRAVO", OFFER)]),
    *each("ALPHA", "auction request", AUCTION, rulebook="2007-11"),
    *each("BRAVO", "auction quote", AUCTION_QUOTE, before=[("ALPHA", AUCTION)], rulebook="2007-11"),
    *each(
        "ALPHA",
        "auction response",
        f"35=AJ|693=a|117=AUCTION-1|694=1|{ON}|44=101",
        before=[AUCTION, ("BRAVO", AUCTION_QUOTE)],
        rulebook="2007-11",
    ),
)

# The agent's fill has the ExecID 3.
FILLED = [
    ("BRAVO", f"35=D|11=s|{ON}|54=2|38=10|40=2|44=100|60=@"),
    ("ALPHA", f"35=D|11=b|{party('FUND', 3)}|{ON}|54=1|38=10|40=2|44=100|528=A|60=@"),
]
SOLD_TOO = [
    ("BRAVO", f"35=D|11=b|{ON}|54=1|38=10|40=2|44=100|60=@"),
    ("ALPHA", f"35=D|11=s|{party('FUND', 3)}|{ON}|54=2|38=10|40=2|44=100|528=A|60=@"),
]
FILL = f"35=J|70=j|71=0|626=2|857=0|124=1|32=10|17=3|54=1|{ON}|53=10|6=100|75=20221205"
GIVE_UP = f"{FILL}|{party('BRAVO', 14)}|78=1|79=A|80=10"
ACCOUNT = f"715=20221205|1=A|581=1|{ON}|60=@"
TRANSFER = f"35=AL|710=m|709=4|712=1|{ACCOUNT}|702=1|703=TOT|704=2|453=3|448=FUND|452=3|448=P|452=38|448=BRAVO|452=17"
CONSENT = f"35=AL|710=n|709=4|712=1|714=1|{ACCOUNT}"
POSITIONS = (
    *each("ALPHA", "position query", f"35=AN|710=p|724=0|{ACCOUNT}", before=FILLED),
    *each("ALPHA", "separation", f"{FILL}|78=2|79=A|80=6|79=A|80=4", before=FILLED),
    *each("ALPHA", "give-up", GIVE_UP, before=FILLED),
    *each("ALPHA", "give-up withdrawal", GIVE_UP.replace("70=j|71=0", "70=k|71=2|793=1"), before=[*FILLED, GIVE_UP]),
    *each("BRAVO", "take-up", "35=P|70=1|87=0|60=@", before=[*FILLED, ("ALPHA", GIVE_UP)]),
    *each("ALPHA", "trade adjustment", f"35=AL|710=m|709=3|712=1|713=3|{ACCOUNT}|{party('OTHER', 3)}", before=FILLED),
    *each(
        "ALPHA",
        "closing",
        f"35=AL|710=m|709=3|712=1|{ACCOUNT}|{party('FUND', 3)}|702=1|703=TOT|704=2|705=2",
        before=FILLED + SOLD_TOO,
    ),
    *each("ALPHA", "transfer", TRANSFER, before=FILLED),
    *each("BRAVO", "transfer answer", CONSENT, before=[*FILLED, ("ALPHA", TRANSFER)]),
)
REQUESTS = (*BOOK, *T7, *OFF_BOOK, *POSITIONS)
