"""The manual's FIX examples are true."""

import re
from pathlib import Path

import pytest

from tests.support.floor import Floor

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```fix\n(.*?)^```", re.S | re.M)


@pytest.mark.parametrize("page", [p for p in PAGES if EXAMPLE.search(p.read_text())], ids=lambda page: page.name)
def test_fix_examples(page, tmp_path):
    demo = (
        (ROOT / "sessions" / "demo.toml")
        .read_text()
        .replace('mode = "wall"', 'mode = "manual"\nstart = 2026-12-01T09:00:00Z')
    )
    (tmp_path / "demo.toml").write_text(demo)
    floor = Floor(tmp_path / "demo.toml")
    for comp_id in floor.inboxes:
        floor.take(comp_id)
    for line in "".join(EXAMPLE.findall(page.read_text())).splitlines():
        if wait := re.fullmatch(r"\((\d+) ms later\)", line):
            floor.advance(int(wait[1]))
            continue
        comp_id, direction, fields = line.split(" ", 2)
        if direction == ">":
            assert not any(floor.inboxes.values()), f"the example leaves out an answer before: {line}"
            floor.inboxes[comp_id] = floor.send(comp_id, fields)
            continue
        received = floor.inboxes[comp_id].pop(0)
        for field in fields.split("|"):
            pattern = re.escape(field).replace(r"\.\.\.", ".*")
            assert any(re.fullmatch(pattern, f"{tag}={value}") for tag, value in received.pairs), (line, received)
    assert not any(floor.inboxes.values())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())

    assert [target for target in targets if not (page.parent / target).exists()] == []
