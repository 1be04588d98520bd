"""Each earlier edition's number for a clause of December 2022.

The longest start that fits counts. A clause that maps to "" is one that the edition lacks. A number that ends in a dot
keeps what follows it. A clause that is only in the texts of 2007 is written as "2007 4.4".
"""

from collections.abc import Mapping

NOVEMBER_2021 = {"2.6(2)": "2.6(3)", "2.6(3)": "2.6(4)"}
MAY_2019 = NOVEMBER_2021 | {
    "2.7": "", "2.8": "2.7", "2.9.": "2.8.", "2.10": "2.9", "4.7": "", "4.8": "4.7", "4.9": "4.8", "4.10": "4.9",
}  # fmt: skip
NOVEMBER_2007 = {
    "1.4": "1.3", "1.4(3)": "1.3(3)", "1.4(4)": "1.3(4)", "1.5": "1.4",
    "2.2": "3.4(1)", "2.2.2": "", "2.2.3": "", "2.2.4": "3.9", "2.2.5": "", "2.2.6": "3.9", "2.2.7": "3.7(1)",
    "2.4(3)": "2.5(3)", "2.4(4)": "2.5(4)", "2.4(7)": "", "2.4(9)": "2.5(5)", "2.5": "2.2(5)",
    "2.6(1)": "2.3(1)", "2.6(2)": "2.3(3)", "2.6(3)": "2.3(4)", "2.7": "", "2.8": "2.4", "2.9.": "2.7.", "2.10": "2.8",
    "3.1(2)": "3.1(1)", "3.1(5)": "3.3(4)", "3.1(7)": "3.1(3)", "3.2(3)": "3.2(1)", "3.2(5)": "3.2(2)",
    "3.4": "3.5(1)", "3.5": "3.6", "3.6": "", "3.7": "", "3.8": "3.4(1)", "3.9": "3.8",
    "4": "", "5.1": "4.1(1)", "5.2.2": "4.2.2(1)", "2007 ": "",
}  # fmt: skip
BEFORE_2007 = NOVEMBER_2007 | {"2007 4.4": "4.5"}

_KEEPS_THE_REST = (".", " ")


def renumber(table: Mapping[str, str], clause: str) -> str:
    for start in sorted(table, key=len, reverse=True):
        rest = clause.removeprefix(start)
        if rest != clause and start.endswith(_KEEPS_THE_REST):
            return table[start] + rest
        if rest != clause and not rest[:1].isdigit():
            return table[start]
    return clause
