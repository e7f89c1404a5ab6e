"""Writes the reference pages from the declarations in the code. Run it with `make docs`."""

import inspect
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import ardeusi
from ardeusi.engine.app.run_step import flag_of
from ardeusi.engine.core.parameters import Parameter
from ardeusi.engine.model import keys
from ardeusi.engine.model.rules import RULE_GROUPS, RULES, StudyRules, parameters_of
from ardeusi.engine.model.schema import LAYERS
from ardeusi.engine.model.steps import STEPS
from ardeusi.engine.model.steps.declare import Step

FOLDER = Path(__file__).parent / "reference"
_NOTICE = "<!-- Generated from the code by `make docs`. -->"
_TYPES = {float: "number", int: "integer", str: "text", bool: "true or false"}
_WRITES = {"folder": "a folder", "layers": "a GeoPackage", "file": "one file"}


def pages() -> dict[str, str]:
    parts = {
        "study-keys.md": _study(),
        "rules.md": _rules(),
        "layers.md": _layers(),
        "commands.md": _steps(),
        "python.md": _api(),
    }
    return {name: "\n\n".join([_NOTICE, *paragraphs]) + "\n" for name, paragraphs in parts.items()}


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def _parameters(parameters: Iterable[Parameter], as_flags: bool = False) -> str:
    rows = [
        [f"`{flag_of(one) if as_flags else one.name}`", _values(one), _default(one), f"{one.label}. {one.help}".strip()]
        for one in parameters
    ]
    return _table(["Flag" if as_flags else "Key", "Takes", "Default", "Meaning"], rows)


def _values(parameter: Parameter) -> str:
    if parameter.choices:
        return ", ".join(f"`{choice}`" for choice in parameter.choices)
    low, high = parameter.low, parameter.high
    bounds = "" if low is None else f" from {_shown(low)}" + ("" if high is None else f" to {_shown(high)}")
    return {"flag": "true or false"}.get(parameter.kind, parameter.kind) + bounds


def _default(parameter: Parameter) -> str:
    value = parameter.default
    if value in (None, "", ()):
        return "required" if parameter.required else ""
    return _shown(value)


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, tuple):
        return ", ".join(map(_shown, value))
    return f"{value:.12f}".rstrip("0").rstrip(".") if isinstance(value, float) else str(value)


def _study() -> list[str]:
    sections = {
        "Top level": keys.TOP,
        "`[terrain]`": keys.TERRAIN,
        "`[land]`": keys.LAND,
        "`[[zone]]`": (*keys.ZONE, *keys.OWN),
        "A zone's `source`": (*keys.PLACE, *keys.SOURCE),
        "A source's `storage`": keys.STORAGE,
        "`[climate]`": (*keys.CLIMATE, *keys.MONTHLY),
        "`[soil]`, or several `[[soil]]`": keys.SOIL,
        "`[[crop]]`": keys.CROP,
    }
    opening = "[The study file](../study.md) explains how they fit together. [Design rules](rules.md) are keys too."
    return [
        "# Keys of a study file",
        opening,
        *(f"## {title}\n\n{_parameters(given)}" for title, given in sections.items()),
    ]


def _rules() -> list[str]:
    opening = (
        "Set a rule for the whole study under `[rules]`, for one zone in its `[[zone]]`, or for one run with "
        "`--set key=value`. Default prices are indicative: replace them with your own."
    )
    paragraphs = ["# Design rules", opening]
    for group in RULE_GROUPS:
        scope = ["These are one for the whole study."] if issubclass(StudyRules, group) else []
        paragraphs += [f"## {_title(group)}", *scope, _parameters(parameters_of(group))]
    return paragraphs


def _title(group: type) -> str:
    return str(inspect.getmodule(group).__doc__).splitlines()[0].rstrip(".")


def _layers() -> list[str]:
    opening = (
        "Every layer of `design.gpkg` is always there, though it may be empty. Lines run in the direction of flow, "
        "lengths are plan lengths, and ids are unique across zones. Your own attributes follow the fields below. "
        "Only a layer of 1,000 features or more has a spatial index."
    )
    paragraphs = ["# Layers of a design", opening]
    for layer in LAYERS.values():
        paragraphs += [f"## `{layer.name}`", f"{layer.title}. {layer.geometry or 'A table without geometry'}."]
        rows = [[f"`{field.name}`", _TYPES[field.type], field.alias] for field in layer.fields]
        paragraphs += [_table(["Field", "Type", "Meaning"], rows)] if rows else []
    return paragraphs


def _steps() -> list[str]:
    opening = (
        "Each step is a subcommand of `ardeusi`, a Processing algorithm, and a name for `ardeusi.run`. In QGIS a "
        "parameter is the flag's name in capitals, with underscores. A layer's flag has two companions, such as "
        "`--roads-layer` and `--roads-where`. A true-or-false flag is turned off as in `--no-documents`.\n\n"
        "`-o` or `--output` names what a step writes. A file in the way that Ardeusi did not write, or that was "
        "changed since, is [kept aside](../saving.md) unless you give `--overwrite`.\n\n"
        "Exit status: 0 done, perhaps with warnings; 1 written, but a design check fails; 2 bad input or an output "
        "that cannot be written, and nothing written; 3 a fault in Ardeusi; 130 stopped."
    )
    return ["# Commands and algorithms", opening, *(paragraph for step in STEPS.values() for paragraph in _step(step))]


def _step(step: Step) -> list[str]:
    paragraphs = [f"## `{step.name}`", f"{step.title}; in QGIS, `ardeusi:{step.algorithm_id}`. {step.help}"]
    # A step may give a rule another default or meaning, which is then listed with its own flags.
    rules = [one for one in step.parameters if one.name in RULES and _is_usual(one)]
    own = [one for one in step.parameters if one not in rules and one.name != "overwrite"]
    paragraphs += [_parameters(own, as_flags=True)] if own else []
    paragraphs += [f"[Design rules](rules.md) as flags: {_rule_flags(rules)}."] if rules else []
    if step.writes in _WRITES:
        flag = "Its argument" if step.output_is_positional else "`-o`"
        paragraphs.append(f"{flag} names {_WRITES[step.writes]}.")
    if step.outputs:
        paragraphs.append(f"Gives: {', '.join(f'`{output.name}` ({output.kind})' for output in step.outputs)}.")
    return paragraphs


def _is_usual(rule: Parameter) -> bool:
    return (rule.default, rule.help) == (RULES[rule.name].default, RULES[rule.name].help)


def _rule_flags(rules: Sequence[Parameter]) -> str:
    """A whole group of rules goes by its heading."""
    left, groups = {rule.name: rule for rule in rules}, []
    for group in RULE_GROUPS:
        names = [rule.name for rule in parameters_of(group)]
        if len(names) > 1 and left.keys() >= set(names):
            groups.append(f"all of *{_title(group)}*")
            left = {name: rule for name, rule in left.items() if name not in names}
    return "; ".join(filter(None, [*groups, ", ".join(f"`{flag_of(rule)}`" for rule in left.values())]))


def _api() -> list[str]:
    paragraphs = [
        "# Python API",
        "These names keep working from release to release. Everything else in the package is private.",
    ]
    for name in ardeusi.__all__:
        item = getattr(ardeusi, name)
        if not callable(item):
            continue
        paragraphs.append(f"## `{name}`")
        if inspect.isfunction(item):
            bare = [one.replace(annotation=one.empty) for one in inspect.signature(item).parameters.values()]
            paragraphs.append(f"`ardeusi.{name}{inspect.Signature(bare)}`")
        paragraphs.append(re.sub(r"(?<!\n)\n(?!\n)", " ", inspect.getdoc(item) or ""))
    return paragraphs


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for page, text in pages().items():
        (FOLDER / page).write_text(text, "utf-8")
