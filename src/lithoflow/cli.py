"""The `lithoflow` command."""

import argparse
import contextlib
import io
import os
import sys
from pathlib import Path

from lithoflow import __version__
from lithoflow.console import explain, printable
from lithoflow.errors import InputError, LithoflowError
from lithoflow.files import read_json
from lithoflow.inputs.station_list import station_name, valid_names
from lithoflow.pipeline.commands.init import TEMPLATE, from_folder
from lithoflow.pipeline.commands.status import download_estimate, known_stations, status_lines
from lithoflow.pipeline.commands.write_docs import commented_defaults
from lithoflow.pipeline.planning.command_line import CONFIG_VARIABLE
from lithoflow.pipeline.planning.control_costs import control_estimate
from lithoflow.pipeline.planning.launch import DEFAULT_CONFIG, LAST_RUN, workflow_folder
from lithoflow.pipeline.planning.plan import Plan
from lithoflow.services.cache.waveforms import forget_absences, request_retry
from lithoflow.settings.loading import Configuration, read_config_files

_COMMANDS = {
    "init": "write a commented configuration into a folder",
    "run": "run the workflow; all arguments go to Snakemake",
    "demo": "run the synthetic demo in the current folder; arguments go to Snakemake",
    "check": "validate a configuration and estimate the download; with --online, try its services",
    "status": "tell where a run stands",
    "ask-again": "make the next run ask for data that were absent, and for new events",
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lithoflow", description="Receiver functions, from a list of stations."
    )
    parser.add_argument("--version", action="version", version=f"lithoflow {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    parsers = {
        name: commands.add_parser(name, help=text, description=text) for name, text in _COMMANDS.items()
    }
    parsers["init"].add_argument("folder", nargs="?", default=".", type=Path)
    parsers["init"].add_argument(
        "--from", dest="data", metavar="FOLDER", help="describe the data in this folder"
    )
    parsers["ask-again"].add_argument("stations", nargs="*", help="NET.STA or patterns; by default all")
    parsers["check"].add_argument(
        "--online", action="store_true", help="make one small request to each service"
    )
    for name in ("check", "status"):
        parsers[name].add_argument("file", nargs="?", help="the same as --configfile")
    for name in ("check", "status", "ask-again"):
        parsers[name].add_argument(
            "--configfile", nargs="+", default=[], help=f"by default {DEFAULT_CONFIG}, or the last run's"
        )
        parsers[name].add_argument("-d", "--directory", default=".", help="the run's working directory")
    return parser


def _snakemake(arguments: list[str], files: list[str]) -> None:
    """Become Snakemake. Configuration files bypass its reader, and the bundled profiles go by name."""
    passed: list[str] = []
    folder = workflow_folder()
    while arguments:
        word = arguments.pop(0)
        flag, _, value = word.partition("=")
        if flag in ("--configfile", "--configfiles"):
            files.append(value or (arguments.pop(0) if arguments else ""))
            while arguments and arguments[0].lower().endswith((".yaml", ".yml", ".json")):
                files.append(arguments.pop(0))
        elif flag == "--profile" and value:
            arguments[:0] = [flag, value]
        elif (
            passed[-1:] == ["--profile"]
            and not os.path.exists(word)
            and (folder / "workflow/profiles" / word).is_dir()
        ):
            passed.append(str(folder / "workflow/profiles" / word))
        else:
            passed.append(word)
    chosen = any(word.startswith(("-c", "--cores", "-j", "--jobs", "--profile")) for word in passed)
    environment = os.environ | {CONFIG_VARIABLE: os.pathsep.join(map(os.path.abspath, files))}
    command = [
        sys.executable,
        "-m",
        "snakemake",
        "-s",
        str(folder / "Snakefile"),
        *([] if chosen else ["--cores=all"]),
    ]
    os.execve(sys.executable, [*command, *passed], environment)


def _init(folder: Path, data: str | None) -> None:
    path = folder / DEFAULT_CONFIG
    if path.exists():
        raise InputError(f"{path} exists already: edit it, or choose another folder.")
    text = TEMPLATE
    if data:
        whole = Path(data).expanduser().absolute()
        folder.mkdir(parents=True, exist_ok=True)
        # A path inside the project stays relative, so that the project can be moved.
        inside = whole.is_relative_to(folder.absolute())
        data = os.path.join(".", whole.relative_to(folder.absolute())) if inside else str(whole)
        with contextlib.chdir(folder):
            text = from_folder(data)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text + commented_defaults(), encoding="utf-8")
    advice = "Look it over" if data else "List your stations there"
    print(f"Wrote {path}. {advice}, then run `lithoflow run` in {folder.resolve()}.")


def _plan(options: argparse.Namespace) -> Plan:
    files = [
        os.path.abspath(path)
        for path in [*options.configfile, *filter(None, [getattr(options, "file", None)])]
    ]
    os.chdir(options.directory)
    if not files and options.command != "check" and (last := read_json(LAST_RUN)):
        return Plan(Configuration(last, "the last run's configuration"))
    return Plan(
        Configuration(read_config_files(files or [DEFAULT_CONFIG]), ", ".join(files) or DEFAULT_CONFIG)
    )


def _check(plan: Plan, online: bool) -> None:
    from lithoflow.pipeline.commands.check import inspect

    facts, problems = inspect(plan)
    print(printable("\n".join([*download_estimate(plan), *facts, *control_estimate(plan)])), flush=True)
    if problems:
        raise InputError(printable("\n  ".join(["this would fail:", *problems])))
    print("The configuration is valid.", flush=True)
    if not online:
        return
    from lithoflow.acquire.download.service_check import check_online

    entries = plan.configuration.entries
    answers = check_online([(plan.window_settings(name), plan.settings(name).download) for name in entries])
    for answer in answers:
        print(f"{'ok    ' if answer.works else 'FAILED'} {printable(answer.text)}")
    if not answers:
        print("No service is configured.")
    if not all(answer.works for answer in answers):
        sys.exit(1)


def _ask_again(plan: Plan, patterns: list[str]) -> None:
    stations = known_stations(plan)
    for station in sorted(
        {name for pattern in patterns or ["*.*"] for name in valid_names(stations, station_name(pattern))}
    ):
        if plan.window_settings(station).needs_download:
            cache = plan.settings(station).download.cache
            print(
                f"{station}: the next run asks again for {forget_absences(cache, station)} windows, and for new events"
            )
            request_retry(cache, station)
    if plan.remote_patterns and not patterns:
        request_retry(plan.config.download.cache, "patterns")


def main(arguments: list[str] | None = None) -> None:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal may lack the letters of a user's headings
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if arguments[:1] == ["demo"]:
            _snakemake(arguments[1:], [str(workflow_folder() / DEFAULT_CONFIG)])
        if arguments[:1] == ["run"]:
            given = ("--config", "-C", "-d", "--directory", "-h", "--help", "--version")
            if not (os.path.exists(DEFAULT_CONFIG) or any(word.startswith(given) for word in arguments)):
                raise InputError(
                    f"there is no {DEFAULT_CONFIG} here: run `lithoflow init`, or give --configfile."
                )
            _snakemake(arguments[1:], [])
        options = _parser().parse_args(arguments)
        if options.command == "init":
            _init(options.folder, options.data)
        elif options.command == "check":
            _check(_plan(options), options.online)
        elif options.command == "status":
            print("\n".join(status_lines(_plan(options))))
        else:
            _ask_again(_plan(options), options.stations)
    except (LithoflowError, OSError) as error:
        sys.exit(f"lithoflow: {explain(error)}")
