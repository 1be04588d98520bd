import subprocess
import sys

from tests.support.initiator import Initiator
from tests.support.process import VenueProcess
from venue.certification.scenarios.profile import Profile
from venue.certification.scenarios.scenario_files import load_scenarios
from venue.certification.scenarios.selection import select
from venue.cli.init import init as write_files
from venue.settings import load_settings


def init(folder, *options):
    command = [sys.executable, "-m", "venue", "init", folder.name, *options]
    return subprocess.run(command, cwd=folder.parent, capture_output=True, text=True, check=False)


def test_quickfix_logs_on_with_each_file_from_another_folder(tmp_path):
    folder = tmp_path / "my venue"
    assert "1408" in init(folder).stdout
    clients = sorted((folder / "clients").iterdir())
    assert [path.stem for path in clients] == [
        "CLIENT1",
        "CLIENT2",
        "CLIENT3",
        "CLIENT4",
        "COMPRESSOR1",
        "LF1",
        "OLD1",
        "PROVIDER1",
    ]
    with VenueProcess(settings=folder / "venue.toml") as venue:
        for path in clients:
            path.write_text(path.read_text().replace("Port=9878", f"Port={venue.fix_port}"))
            with Initiator(path, {1408: "12.0", 1685: "0", 554: "demo-session"} if path.stem == "LF1" else {}):
                venue.read_until(f"{path.stem} logged on")


def test_nothing_is_overwritten_without_force(tmp_path):
    (tmp_path / "venue.toml").write_text("mine")
    refused = init(tmp_path)
    assert (refused.returncode, "--force" in refused.stderr) == (2, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    assert init(tmp_path, "--force").returncode == 0
    assert "CLIENT1" in (tmp_path / "venue.toml").read_text()


def test_the_certification_files_are_ready_for_use(tmp_path):
    write_files(tmp_path)
    scenarios = load_scenarios()
    profile = Profile.read(tmp_path / "profile.toml")
    shipped, own = (
        select(scenarios, load_settings(tmp_path / name), profile=profile)
        for name in ("certification.toml", "own-market.toml")
    )
    assert (shipped.casting, sorted(shipped.not_applicable)) == ([], sorted(shipped.out_of_scope))
    assert own.chosen == shipped.chosen
