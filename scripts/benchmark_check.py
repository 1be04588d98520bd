#!/usr/bin/env python3
"""Time `venue check` or `venue replay` on a generated log, against simplefix merely parsing it.

Usage: benchmark_check.py [MESSAGES [check|replay]]
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import simplefix

from venue.fix.codec import SOH, frame
from venue.fix.timestamps import format_timestamp

START_NS = 1_670_230_800 * 10**9


def conversation() -> Iterator[tuple[str, str]]:
    """One client's orders: 40 % stay, 35 % are cancelled, 25 % are filled."""
    dice, number = random.Random(1), 0
    while True:
        number += 1
        side, quantity = dice.choice("12"), dice.randint(1, 50)
        price = 14000 + dice.randint(1, 40) * (-1 if side == "1" else 1)
        terms = f"55=FDAX|48=1001|22=8|54={side}|38={quantity}|40=2|44={price}|60=@"
        report = f"35=8|37={number}|{terms}"
        yield "OMS", f"35=D|11=order{number}|{terms}|528=P|77=O"
        yield "XEUR", f"{report}|11=order{number}|17=a{number}|150=0|39=0|151={quantity}|14=0|6=0"
        if (fate := dice.random()) < 0.35:
            yield "OMS", f"35=F|11=cancel{number}|41=order{number}|55=FDAX|54={side}|60=@"
            yield "XEUR", f"{report}|11=cancel{number}|41=order{number}|17=b{number}|150=4|39=4|151=0|14=0|6=0"
        elif fate < 0.6:
            fill = f"150=F|39=2|32={quantity}|31={price}|151=0|14={quantity}|6={price}"
            yield "XEUR", f"{report}|11=order{number}|17=b{number}|{fill}"


def write_log(path: Path, messages: int) -> None:
    numbers = {"OMS": 0, "XEUR": 0}
    with path.open("wb") as file:
        for count, (sender, fields) in zip(range(messages), conversation(), strict=False):
            numbers[sender] += 1
            stamp, target = format_timestamp(START_NS + count * 7_000_000), "XEUR" if sender == "OMS" else "OMS"
            kind, _, body = fields.replace("@", stamp).partition("|")
            text = f"{kind}|34={numbers[sender]}|49={sender}|52={stamp}|56={target}|{body}|"
            file.write(frame("FIX.4.4", text.replace("|", SOH)) + b"\n")


def time_simplefix(path: Path) -> float:
    parser, started = simplefix.FixParser(), time.process_time()
    with path.open("rb") as file:
        for line in file:
            parser.append_buffer(line[:-1])
            if parser.get_message() is None:
                sys.exit("simplefix did not parse a message")
    return time.process_time() - started


def time_command(command: str, path: Path) -> tuple[float, float]:
    """CPU seconds and peak MB of the whole command."""
    process = subprocess.Popen([sys.executable, "-m", "venue", command, str(path)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"venue {command} did not pass the generated log")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    messages = int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000
    command = sys.argv[2] if len(sys.argv) > 2 else "check"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "generated.log"
        for count in (messages // 10, messages):
            write_log(path, count)
            command_s, peak_mb = time_command(command, path)
            print(f"venue {command:<7}{count:>9,} messages  {command_s:6.1f} s  {peak_mb:4.0f} MB")
        parse_s = time_simplefix(path)
    print(f"simplefix    {messages:>9,} messages  {parse_s:6.1f} s")
    print(f"{command} is {parse_s / command_s:.2f} times as fast")


if __name__ == "__main__":
    main()
