"""The `ardeusi` command. Its subcommands derive from the steps."""

import argparse
import atexit
import gc
import os
import re
import signal
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..core.errors import InputError, internal_fault
from ..core.helpers import SINGLE_THREADED
from ..core.language import tell
from ..core.log import Log
from ..core.parameters import LAYER_KINDS, Parameter
from ..core.version import VERSION
from ..model.steps import STEPS
from ..model.steps.declare import Step
from .console import Console, JsonConsole
from .run_step import flag_of, run_step

DONE, CHECK_FAILED, BAD_INPUT, INTERNAL_FAULT, STOPPED = 0, 1, 2, 3, 130
_LAYER_OPTIONS = {"layer": "layer within the file", "where": "OGR SQL filter"}
_OUTPUTS = {"folder": "DIR", "layers": "FILE.gpkg"}
_METAVARS = {
    "number": "X",
    "integer": "N",
    "numbers": "X,X,...",
    "point": "X,Y",
    "text": "TEXT",
    "texts": "TEXT",
    "field": "FIELD",
    "crs": "EPSG:N",
    "folder": "DIR",
}


def main(arguments: Sequence[str] | None = None) -> int:
    words = _with_negatives_attached(sys.argv[1:] if arguments is None else arguments)
    if arguments is None:
        _tune_own_process()
    if words == ["--batch-worker"]:
        from .batch.workers import serve

        return serve()
    if words == ["--zone-worker"]:
        from ..core.spawned import serve_items

        return serve_items()
    if words == ["--desktop-worker"]:
        from .desktop.serve import serve_desktop

        return serve_desktop()
    options = vars(_parser(words[0] if words else "").parse_args(words))
    step = STEPS[options["step"]]
    console = JsonConsole() if options["progress_json"] else Console()
    log = Log(listener=console.progress)
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        output = Path(options["output"]) if options.get("output") else None
        outcome = run_step(step, _typed_values(step, options), output, log, own_process=arguments is None)
        console.finish(step, outcome, log.findings)
        return CHECK_FAILED if outcome.failed else DONE
    except InputError as error:
        console.error(str(error), error.problems)
        return BAD_INPUT
    except KeyboardInterrupt:
        console.error(tell("Stopped. Earlier results are whole."))
        return STOPPED
    except Exception as error:
        if os.environ.get("ARDEUSI_DEBUG"):
            raise
        console.error(internal_fault(error))
        return INTERNAL_FAULT
    finally:
        signal.signal(signal.SIGTERM, usual)


def _tune_own_process() -> None:
    # Each collection walks the objects of the large libraries, and a design leaves few cycles.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    # The matrices are small, and the zones fill the cores.
    os.environ.update(SINGLE_THREADED | os.environ)


def _with_negatives_attached(words: Sequence[str]) -> list[str]:
    """argparse would take the point in `--source -712760,-1060937` for a flag."""
    attached: list[str] = []
    for word in words:
        if re.match(r"-[\d.]", word) and attached and re.fullmatch(r"--[\w-]+", attached[-1]):
            attached[-1] += f"={word}"
        else:
            attached.append(word)
    return attached


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ardeusi",
        description="Designs irrigation schemes. Start with: ardeusi example DIR",
        epilog="Exit status: 0 done, 1 written but a design check fails, 2 bad input and nothing written.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"ardeusi {VERSION}")
    commands = parser.add_subparsers(dest="step", required=True, metavar="COMMAND")
    for step in STEPS.values():
        command = commands.add_parser(step.name, help=_escaped(step.title), description=step.help, allow_abbrev=False)
        if step.name == chosen:
            _add_arguments(command, step)
    return parser


def _add_arguments(command: argparse.ArgumentParser, step: Step) -> None:
    metavar = _OUTPUTS.get(step.writes, f"FILE.{step.suffix.lstrip('.')}")
    if step.output_is_positional:
        command.add_argument("output", metavar=metavar, help="where to write")
    elif step.writes != "nothing":
        command.add_argument("-o", "--output", metavar=metavar, required=True, help="where to write")
    advanced = command.add_argument_group("advanced")
    for parameter in step.parameters:
        (advanced if parameter.advanced else command).add_argument(
            parameter.name if parameter.positional else flag_of(parameter), **_argument(parameter)
        )
        for option, meaning in _layer_options(parameter).items():
            advanced.add_argument(f"--{parameter.name}-{option}".replace("_", "-"), metavar="TEXT", help=meaning)
    advanced.add_argument("--progress-json", action="store_true", help="report as one JSON object a line")
    positional = "".join(f" {flag_of(one)}{'...' * (one.kind == 'files')}" for one in step.parameters if one.positional)
    needed = "".join(
        f" {flag_of(one)} {_argument(one)['metavar']}"
        for one in step.parameters
        if one.required and not one.positional and one.kind != "flag"
    )
    written = "" if step.writes == "nothing" else f" {metavar}" if step.output_is_positional else f" -o {metavar}"
    command.usage = f"%(prog)s{positional}{needed}{written} [options]"


def _argument(parameter: Parameter) -> dict[str, Any]:
    default = "" if parameter.default in (None, "", ()) else f" Default: {parameter.default}."
    settings: dict[str, object] = {"help": _escaped(f"{parameter.label}. {parameter.help}".strip() + default)}
    if parameter.kind == "flag":
        return settings | {"action": argparse.BooleanOptionalAction}
    if parameter.positional:
        many = parameter.kind in ("files", "texts")
        return settings | {"metavar": flag_of(parameter), "nargs": "*" if many else None if parameter.required else "?"}
    if parameter.kind in ("files", "texts", "raster", *LAYER_KINDS):
        settings["action"] = "append"
    return settings | {"metavar": "|".join(parameter.choices) or _METAVARS.get(parameter.kind, "FILE")}


def _layer_options(parameter: Parameter) -> dict[str, str]:
    return _LAYER_OPTIONS if parameter.kind in LAYER_KINDS else {}


def _typed_values(step: Step, options: Mapping[str, Any]) -> dict[str, object]:
    typed = {}
    for parameter in step.parameters:
        value = options[parameter.name]
        if value and (extras := _layer_options(parameter)):
            paths = [value] if parameter.positional else list(dict.fromkeys(value))
            if len(paths) > 1:
                raise InputError(
                    tell(
                        "{flag} is given several times, and takes one layer. Merge them, or give one.",
                        flag=flag_of(parameter),
                    ),
                    key=parameter.name,
                )
            value = {"path": paths[0]} | {option: options[f"{parameter.name}_{option}"] for option in extras}
        typed[parameter.name] = value
    return typed


def _escaped(text: str) -> str:
    return text.replace("%", "%%")
