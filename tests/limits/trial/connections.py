"""The rows under "Connections" and "Control API"."""

import http.client
import time
from contextlib import closing, suppress

from tests.limits.traffic import order
from tests.limits.trial.harness import MB, Client, same, trial

# Its answer, a Heartbeat(0), has a little more than 60,000 bytes.
ECHO = f"35=1|112={'x' * 60_000}"


def echoes(megabytes):
    return [ECHO] * (megabytes * MB // 60_100)


@trial("Bytes in a message body")
def body(bench):
    alpha = bench.start().connect("ALPHA").log_on()
    shortest = int(alpha.encode("35=1|112=x").split(b"\x01")[1][2:])
    alpha.next_number -= 1
    alpha.send(f"35=1|112={'x' * (65_536 - shortest + 1)}")
    same(alpha.receive()[35], "0")
    alpha.socket.sendall(b"8=FIX.4.4\x019=65537\x01")
    same(alpha.until_closed(), [])


@trial("Seconds to log on")
def late_logon(bench):
    in_time, late = bench.start().connect("ALPHA"), bench.connect("BRAVO")
    started = time.monotonic()
    time.sleep(9)
    in_time.log_on()
    same(late.until_closed(), [])
    same(round(time.monotonic() - started), 10)


@trial("Connections waiting to log on")
def waiting_connections(bench):
    bench.start()
    *_, last, one_more = (bench.connect("ALPHA") for _ in range(129))
    same(one_more.until_closed(), [])
    last.log_on()


@trial("Guests")
def guests(bench):
    bench.start("--guests")
    for number in range(32):
        bench.connect(f"GUEST{number}").log_on()
    one_more = bench.connect("GUEST32")
    one_more.send("35=A|98=0|108=30|141=Y")
    same([(answer[35], "32" in answer[58]) for answer in one_more.until_closed()], [("5", True)])


@trial("MB unread by a client")
def unread(bench):
    alpha = bench.start().connect("ALPHA").log_on()
    for text in echoes(127):
        alpha.send(text)
    Client(alpha).do([])
    bravo = bench.connect("BRAVO").log_on()
    # The system's socket buffers hold some MB, of which the venue cannot know.
    with suppress(ConnectionError):
        for text in echoes(128 + 16):
            bravo.send(text)
    bench.await_line("bytes are unread")


@trial("Warnings about one session in 10 s")
def warnings(bench):
    alpha = bench.start().client("ALPHA")
    alpha.do(["35=D|11=incomplete"] * 101)
    alpha.send(["35=5"])
    bench.await_line("ALPHA logged out")
    same(bench.printed("is rejected"), 100)


@trial("MB sent behind a sequence gap")
def behind_a_gap(bench):
    alpha = bench.start().connect("ALPHA").log_on()

    def skip_a_number_and_send(megabytes):
        alpha.next_number += 1
        for _ in range(int(megabytes * MB) // 60_100):
            alpha.send(f"35=0|112={'x' * 60_000}")

    skip_a_number_and_send(15.9)
    resume_at, alpha.next_number = alpha.next_number, 2
    alpha.send("35=4|123=Y|36=3")
    alpha.next_number = resume_at
    same([answer[35] for answer in alpha.drain()], ["2"])
    with suppress(ConnectionError):
        skip_a_number_and_send(16.2)
    bench.await_line("bytes came out of sequence")


@trial("MB kept for resends, over all sessions")
def kept_for_resends(bench):
    alpha, bravo = bench.start().client("ALPHA"), bench.client("BRAVO")
    for client in (alpha, bravo):
        client.do([order("first", 1, 1, 99)])
    alpha.do(echoes(63))
    same(alpha.do(["35=2|7=1|16=0"])["35=8"], 1)
    alpha.do(echoes(3))
    same([client.do(["35=2|7=1|16=0"])["35=8"] for client in (alpha, bravo)], [0, 1])


@trial("Messages in a throttle's queue")
def throttle_queue(bench):
    throttle = "throttle = { messages = 1, window_ms = 60000 }"
    bench.start(edits=[('trader = "7", dialect = "t7" }', f'trader = "7", dialect = "t7", {throttle} }}')])
    # ThrottleInst(1685)=1 asks for a queue.
    lf = bench.client("LF", "141=Y|554=x|1408=12.0|1685=1|28790=600000")
    request = "35=BE|553=#|554=pw|923=u|924=1"
    lf.do([request] * 10_000)
    same(lf.ask(request), [])
    same([answer[35] for answer in lf.ask(request)], ["j"])


def status_of(bench, route, body):
    with closing(http.client.HTTPConnection("127.0.0.1", bench.venue.control_port)) as caller:
        with suppress(ConnectionError):  # A refusal does not wait for the body.
            caller.request("POST", f"/api/{route}", body, {"Content-Type": "application/json"})
        return caller.getresponse().status


@trial("MB in a request body")
def request_body(bench):
    bench.start()
    same([status_of(bench, "clock/advance", b'{"ms": 1}'.ljust(size)) for size in (MB, MB + 1)], [200, 413])


@trial("MB in a log uploaded to `/api/check`", seconds=180, megabytes=2048)
def upload(bench):
    message = bench.start().connect("ALPHA").encode("35=A|98=0|108=30") + b"\n"
    log = (message + (b"other text".ljust(1023) + b"\n") * (256 * 1024))[: 256 * MB]
    same([status_of(bench, "check?format=json", body) for body in (log, log + b"\n")], [200, 413])
