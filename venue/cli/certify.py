"""`venue certify`."""

import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from venue.cli import explore as exploring
from venue.cli.exits import could_not_run
from venue.cli.output import Format, FormatOption, OutputOption, deliver
from venue.reference.dialects import DEFAULT_DIALECT, DialectName

if TYPE_CHECKING:
    from venue.certification.operators import Operator
    from venue.certification.outcome import Certification, ScenarioOutcome, StepOutcome
    from venue.certification.scenarios.selection import Selection

_ATTENDED_TIMEOUT_S = 600
_HOOK_TIMEOUT_S = 10
_LOOPBACK = "127.0.0.1"


def certify(
    names: Annotated[list[str] | None, typer.Argument(metavar="[NAME]...", help="Scenarios; by default all.")] = None,
    tag: Annotated[list[str] | None, typer.Option(metavar="TAG", help="Run the scenarios with this tag.")] = None,
    profile: Annotated[
        Path | None, typer.Option(metavar="FILE", help="TOML: what the OMS is, and what it can do.")
    ] = None,
    exclude: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Leave out this scenario.")] = None,
    waive: Annotated[
        list[str] | None, typer.Option(metavar="NAME=REASON", help="Run this scenario, but let it fail nothing.")
    ] = None,
    oms: Annotated[str | None, typer.Option(metavar="NAME", help="The OMS's name, for the report.")] = None,
    oms_version: Annotated[str | None, typer.Option(metavar="TEXT", help="Its version, for the report.")] = None,
    tester: Annotated[str | None, typer.Option(metavar="NAME", help="Who runs the test, for the report.")] = None,
    show_list: Annotated[bool, typer.Option("--list", help="List the selected scenarios, and run none.")] = False,
    scenarios: Annotated[list[Path] | None, typer.Option(metavar="DIR", help="Add your own scenarios.")] = None,
    dialect: Annotated[
        DialectName | None, typer.Option(help=f"What the OMS speaks.  [default: {DEFAULT_DIALECT.name}]")
    ] = None,
    comp_id: Annotated[str | None, typer.Option(metavar="ID", help="The OMS's SenderCompID.  [default: OMS]")] = None,
    hook: Annotated[str | None, typer.Option(metavar="COMMAND", help="Run unattended, through this program.")] = None,
    upstream: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Run unattended, as a FIX client of the OMS that this names, or of `demo`."),
    ] = None,
    demo: Annotated[bool, typer.Option("--demo", help="Run unattended with the sample OMS.")] = False,
    bug: Annotated[str | None, typer.Option(metavar="NAME", help="Plant this bug in the sample OMS.")] = None,
    timeout: Annotated[
        float | None, typer.Option(metavar="SECONDS", min=0.1, help="The longest wait in a step.")
    ] = None,
    pace: Annotated[
        float, typer.Option(metavar="FACTOR", min=0, max=100, help="Stretch the pauses, for a slow OMS.")
    ] = 1,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Another market; its first session is the OMS.")
    ] = None,
    rulebook: Annotated[str | None, typer.Option(metavar="EDITION", help="The edition; auto goes by date.")] = None,
    host: Annotated[str, typer.Option(metavar="HOST", help="The address to listen on.")] = _LOOPBACK,
    fix_port: Annotated[int | None, typer.Option(metavar="N", min=0, max=65535, help="[default: 9878]")] = None,
    log: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write the wire log.")] = None,
    progress: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save an attended run here.  [default: certification-progress.json]"),
    ] = None,
    resume: Annotated[Path | None, typer.Option(metavar="FILE", help="Go on with the run that is saved here.")] = None,
    control_port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="The port of an attended run's page; 0 is any free one.")
    ] = 0,
    explore: exploring.ExploreOption = False,
    seed: exploring.SeedOption = None,
    seconds: exploring.SecondsOption = None,
    sessions: exploring.SessionsOption = None,
    save: exploring.SaveOption = None,
    report_format: FormatOption = Format.TEXT,
    output: OutputOption = None,
) -> None:
    """Take an OMS through certification scenarios, and report what it got right and wrong."""
    import asyncio

    from venue.certification import reports, standalone
    from venue.certification.attended.person import PersonAtTerminal
    from venue.certification.attended.saved_run import ProgressError
    from venue.certification.attended.sitting import Sitting
    from venue.certification.pace import Pace
    from venue.certification.scenarios.profile import Profile
    from venue.certification.scenarios.scenario_files import load_scenarios
    from venue.certification.scenarios.selection import select
    from venue.certification.upstream.demo import file_and_launch, is_demo
    from venue.certification.upstream.wiring import upstream_run
    from venue.reference.resources import resource_path
    from venue.server.errors import StartError
    from venue.settings import SettingsError, load_settings

    demo = demo or bug is not None or is_demo(upstream)
    if demo and upstream and not is_demo(upstream):
        could_not_run("--demo and --bug go with --upstream demo, not with a file")
    if not host.strip() or (demo and hook):
        could_not_run("give either --demo or --hook" if hook else "--host is empty; give an address, such as 127.0.0.1")
    _check_pace(pace, demo=demo)
    _check_bug(bug, of_router=bool(upstream))
    is_unattended = bool(demo or hook or upstream)
    _check_files(output, progress, resume, is_unattended=is_unattended)
    timeout_s = timeout or (_HOOK_TIMEOUT_S if is_unattended else _ATTENDED_TIMEOUT_S)
    port = (0 if demo else 9878) if fix_port is None else fix_port
    waits = Pace().scaled(pace)
    wishes = exploring.Wishes(seed, seconds, sessions, save)
    choices = {"scenario name": names, "--tag": tag, "--scenarios": scenarios, "--exclude": exclude, "--waive": waive}
    wishes.check(explore=explore, is_unattended=is_unattended, of_scenarios=choices | {"--list": show_list})

    def conclude(report: "Certification") -> NoReturn:
        report.identity.recognise(f"venue.sample_oms --bug {bug or ''}" if demo else hook or "")
        deliver(reports.render(report, report_format), report.headline, output, passed=report.verdict == "passed")

    try:
        setup = load_settings(config or resource_path("sessions/certification.toml"), rulebook=rulebook)
        setup = standalone.with_oms(setup, comp_id=comp_id, dialect=dialect)
        stated = (Profile.read(profile) if profile else Profile()).with_flags(
            exclude=exclude or [], waive=waive or [], oms=oms, oms_version=oms_version, tester=tester
        )
        operator = _hook(hook, bug, timeout_s) if hook or (demo and not upstream) else None
        if explore:
            same_oms = {
                "--demo": demo and not (bug or upstream), "--bug": bug, "--hook": hook, "--upstream": upstream,
                "--profile": profile, "--config": config, "--rulebook": rulebook, "--dialect": dialect,
                "--comp-id": comp_id, "--host": host != _LOOPBACK and host, "--fix-port": fix_port,
                "--timeout": timeout, "--pace": pace != 1 and pace,
            }  # fmt: skip
            client = file_and_launch(upstream, bug) if upstream else None
            venue = exploring.VenueOptions(host, port, timeout_s, log, waits)
            conclude(exploring.run_exploration(setup, stated, operator, client, _say, wishes, same_oms, venue))
        known = load_scenarios(scenarios or ())
        selection = select(known, setup, names or (), tag or (), stated)
        market = selection.market or setup
        notice: Callable[[str], None] = _say if hook else lambda _: None
        if upstream:
            file, launch = file_and_launch(upstream, bug)
            selection, operator = upstream_run(file, selection, market, operator, _say_to_person, launch)
            notice = operator.notices.append
        for line in selection.casting:
            _say(line)
        if show_list:
            _list(selection)
        if not selection.chosen:
            could_not_run(f"no selected scenario applies: {selection.obstacles}")
        if operator:
            run = standalone.certify(
                market,
                selection,
                operator,
                _show_result,
                notice,
                host=host,
                port=port,
                timeout_s=timeout_s,
                log=log,
                pace=waits,
            )
        else:
            from venue.console.attended import certify_attended

            sitting = Sitting(setup, known, PersonAtTerminal(_say), _show_step, _say, progress)
            if resume:
                sitting.resume(resume, selection if names or tag or stated != Profile() else None)
            else:
                sitting.choose(selection)
            run = certify_attended(
                sitting, _say, host=host, port=port, browser_port=control_port, timeout_s=timeout_s, log=log, pace=waits
            )
        conclude(asyncio.run(run))
    except (ProgressError, SettingsError, StartError) as error:
        could_not_run(str(error))


def _check_pace(pace: float, *, demo: bool) -> None:
    if pace < 1 and not demo:
        could_not_run("--pace below 1 would let late mistakes pass, so it goes only with --demo")


def _check_bug(name: str | None, *, of_router: bool) -> None:
    if name is None:
        return
    from venue.sample_oms.bugs import BUGS
    from venue.sample_oms.bugs.routers import ROUTER_BUGS

    known = ROUTER_BUGS if of_router else BUGS
    if name not in known:
        could_not_run(f"the sample {'router' if of_router else 'OMS'} has no bug {name}; it has {', '.join(known)}")


def _check_files(output: Path | None, progress: Path | None, resume: Path | None, *, is_unattended: bool) -> None:
    if (progress and resume) or ((progress or resume) and is_unattended):
        flags = "--progress, --resume, --hook and --demo"
        could_not_run(f"give only one of {flags}; only an attended run is saved, which one with --upstream is not")
    if output and output.resolve() in [path.resolve() for path in (progress, resume) if path]:
        could_not_run(f"--output {output} is the progress file; name another file")
    if output and not output.parent.is_dir():
        could_not_run(f"cannot write the report to {output}: there is no such folder")


def _hook(command: str | None, bug: str | None, timeout_s: float) -> "Operator":
    from venue.certification.operators import Hook

    return Hook(command or [sys.executable, "-m", "venue.sample_oms", *(["--bug", bug] if bug else [])], timeout_s)


def _list(selection: "Selection") -> None:
    lines = {}
    for one in selection.chosen:
        needs = f"; needs {', '.join(one.needs)}" if one.needs else ""
        waiver = f" waived: {selection.waived[one.name]}" if one.name in selection.waived else ""
        lines[one.name] = f"{one.title} [{one.rule}] (tags {', '.join(one.tags)}{needs}){waiver}"
    lines |= dict.fromkeys(selection.excluded, "excluded")
    lines |= {name: f"not applicable: {reason}" for name, reason in selection.not_applicable.items()}
    width = max(map(len, lines), default=0)
    for name, line in lines.items():
        print(f"{name:<{width}}  {line}")
    raise typer.Exit


def _show_result(scenario: "ScenarioOutcome", step: "StepOutcome | None") -> None:
    if step is None and scenario.status != "running":
        _say(f"{scenario.status.upper():<7} {scenario.name}" + (f": {scenario.reason}" if scenario.reason else ""))


def _show_step(scenario: "ScenarioOutcome", step: "StepOutcome | None") -> None:
    if step and not step.is_question:
        _say(f"  {scenario.steps.index(step) + 1}/{len(scenario.steps)} {step.text}")
    elif step is None and scenario.status == "running":
        _say(f"\n{scenario.name}: {scenario.title} [{scenario.rule}]")
    _show_result(scenario, step)


def _say_to_person(text: str) -> None:
    """A script gets only the one line that says why the run could not start."""
    if sys.stderr.isatty():
        _say(text)


def _say(text: str) -> None:
    from venue.reporting.messages import visible

    # A run whose terminal was closed must still end in good order.
    with suppress(OSError):
        print(*map(visible, text.split("\n")), sep="\n", file=sys.stderr, flush=True)
