import ast
import json
import shutil
import subprocess
import sys
from pathlib import Path

import venue.sample_oms
from venue.reference.resources import resource_path

FOLDER = Path(venue.sample_oms.__file__).parent


def test_it_imports_only_quickfix_the_standard_library_and_itself():
    foreign = set()
    for path in FOLDER.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                foreign |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                foreign.add(node.module)
            elif isinstance(node, ast.ImportFrom):
                assert node.level <= len(path.relative_to(FOLDER).parts), path
    assert {name.partition(".")[0] for name in foreign} - sys.stdlib_module_names == {"quickfix"}


def test_a_copy_runs_under_another_name_and_says_what_is_wrong_with_a_request(tmp_path):
    shutil.copytree(FOLDER, tmp_path / "my_oms")
    start = {"action": "start", "host": "127.0.0.1", "port": 0, "comp_id": "A", "target_comp_id": "B"}
    start |= {"dialect": "fix42", "dictionary": str(resource_path("fix_specs/fix42.xml"))}
    requests = [
        {"action": "begin"},
        start | {"dialect": "fix50"},
        start | {"dictionary": "none.xml"},
        start,
        {"action": "cancel", "name": "o1"},
        {"action": "mass_cancel"},
        {"action": "ask", "what": "position", "of": "FDAX"},
    ]
    lines = "".join(f"{json.dumps(request)}\n" for request in requests) + "hello\n"
    done = subprocess.run(
        [sys.executable, "-m", "my_oms"], input=lines, cwd=tmp_path, capture_output=True, text=True, check=True
    )
    early, dialect, dictionary, started, unknown, lacking, position, garbled = map(json.loads, done.stdout.splitlines())
    assert early == {"error": "the first request must be start"}
    assert dialect == {"error": "dialect must be one of fix44, fix42, t7"}
    assert "none.xml" in dictionary["error"]
    assert {"restart", "drop_copy", "second_session"} <= set(started["knows"])
    assert (unknown, lacking, position) == ({"error": "there is no order o1"}, {"unsupported": True}, {"value": "0"})
    assert garbled["error"].startswith("the request is not JSON")
