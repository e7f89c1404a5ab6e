"""One setting changed on a small site. Run it to find trials for the settings that `trials.toml` lacks."""

import hashlib
import json
import os
import sys
import tempfile
import tomllib
from collections import defaultdict
from dataclasses import fields
from functools import cache
from pathlib import Path

from ardeusi.engine.core.errors import InputError
from ardeusi.engine.core.log import Log
from ardeusi.engine.design.scheme import design_study
from ardeusi.engine.documents.write import document_writers
from ardeusi.engine.files.study.overrides import overridden
from ardeusi.engine.files.study.read import study_from
from ardeusi.engine.files.study.toml_text import toml_value
from ardeusi.engine.model import keys
from ardeusi.engine.model.rules import RULES
from ardeusi.engine.model.rules.documents import DocumentRules
from support.trial_sites import SITES, base_document, write_land

RECORD = Path(__file__).parents[1] / "settings" / "trials.toml"
EVERY = bool(os.environ.get("ARDEUSI_EVERY_SETTING"))
_SECTIONS = {
    "top.": keys.TOP,
    "terrain.": keys.TERRAIN,
    "land.": keys.LAND,
    "": (*keys.ZONE, *keys.OWN, *RULES.values()),
    "source.": (*keys.PLACE, *keys.SOURCE),
    "source.storage.": keys.STORAGE,
    "climate.": (*keys.CLIMATE, *keys.MONTHLY),
    "soil.": keys.SOIL,
    "crop.": keys.CROP,
}
SETTINGS = {prefix + key.name: key for prefix, declared in _SECTIONS.items() for key in declared}
# What a design merely repeats of its inputs is no effect of them.
_ECHOES = ("settings", "soil", "crops", "source", "more_sources", "climate", "overrides", "inputs", "study")
_DRAWING = [rule.name for rule in fields(DocumentRules)]


def trials():
    return tomllib.loads(RECORD.read_text("utf-8"))


def _with(document, settings):
    top = {key.removeprefix("top."): value for key, value in settings.items() if key.startswith("top.")}
    return overridden(document | top, {key: value for key, value in settings.items() if not key.startswith("top.")})


def outcome(folder, site, settings, drawn=False):
    """A digest of the design, or the refusal."""
    document = _with(_with(base_document(), SITES[site]), settings)
    try:
        design = design_study(study_from(document, folder / "study.toml", {}), Log()).design
    except InputError as error:
        return error
    digest = hashlib.sha256(json.dumps(_without_echoes(design.summary)).encode())
    for layer in design.layers.values():
        digest.update(
            repr(layer.to_wkb().to_numpy().tolist() if "geometry" in layer else layer.to_numpy().tolist()).encode()
        )
    for name, write in document_writers(design).items():
        # No setting may break a document.
        if EVERY or name == "report.html" or (drawn and name.endswith(".pdf")):
            write(folder / name)
        if drawn and name in ("plan.pdf", "sections.pdf"):
            digest.update((folder / name).read_bytes())
    return digest.hexdigest()


@cache
def _before(folder, site, context, drawn):
    return outcome(folder, site, json.loads(context), drawn)


def before_and_after(folder, name, trial):
    """`trial` has the `site`, the `value`, and perhaps other settings that both designs are made `with`."""
    context, drawn = trial.get("with", {}), name in _DRAWING
    before = _before(folder, trial["site"], json.dumps(context), drawn)
    return before, outcome(folder, trial["site"], context | {name: trial["value"]}, drawn)


def _without_echoes(figures):
    if not isinstance(figures, dict):
        return figures
    return {name: _without_echoes(value) for name, value in figures.items() if name not in _ECHOES}


def _values(key):
    if key.kind == "flag":
        return [not key.default]
    if key.kind == "choice":
        return [choice for choice in key.choices if choice != key.default]
    if key.kind not in ("number", "integer"):
        return []
    low, high = (0 if key.low is None else key.low), key.high or 1e9
    scaled = [key.default * factor for factor in (4, 0.2)] if key.default else [(low + min(high, 6)) / 2]
    within = [min(max(value, low), high) for value in scaled]
    within = [round(value) if key.kind == "integer" else float(f"{value:.3g}") for value in within]
    return [value for value in dict.fromkeys(within) if value != key.default]


def _rules_read(folder, site):
    from ardeusi.engine.model.rules import Rules

    read = defaultdict(set)

    def noted(rules, name):
        read[sys._getframe(1).f_code].add(name)
        return object.__getattribute__(rules, name)

    Rules.__getattribute__ = noted
    try:
        outcome(folder, site, {})
    finally:
        del Rules.__getattribute__
    # Code that reads them all only copies or compares them.
    return {name for names in read.values() if len(names) < len(RULES) / 2 for name in names}


def _find(folder, name, read):
    sites = [site for site in SITES if name not in RULES or name in read[site]]
    for site in sorted(sites, key=lambda site: site not in ("serviced", "canals-serviced"))[:2]:
        for value in _values(SETTINGS[name]):
            before, after = before_and_after(folder, name, {"site": site, "value": value})
            if isinstance(after, str) and after != before:
                return {"site": site, "value": value}
    return None


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        write_land(Path(scratch))
        read_on = {site: _rules_read(Path(scratch), site) for site in SITES}
        for setting in [name for name in sys.argv[1:] or SETTINGS if name not in trials()]:
            if found := _find(Path(scratch), setting, read_on):
                with RECORD.open("a", encoding="utf-8") as record:
                    record.write(f'"{setting}" = {toml_value(found)}\n')
            else:
                print(
                    f"Write a trial for {setting}, which is read on:",
                    *(s for s in SITES if setting in read_on[s]),
                    flush=True,
                )
