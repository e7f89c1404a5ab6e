"""The translations hold nothing that the program no longer says."""

import ast
from collections import Counter

from ardeusi.engine.core.paths import RESOURCES
from ardeusi.engine.core.po import read_po
from ardeusi.engine.model.rules import RULES
from ardeusi.engine.model.steps import STEPS
from support.shared import ROOT
from support.wording import texts

CATALOGUES = {file.stem: read_po(file).keys() - {""} for file in (RESOURCES / "translations" / "el").glob("*.po")}


def every_text():
    for folder in ("engine", "plugin", "processing"):
        for file in (ROOT / folder).rglob("*.py"):
            nodes = ast.walk(ast.parse(file.read_text("utf-8")))
            yield from (node.value for node in nodes if isinstance(node, ast.Constant))
    for found in texts().values():
        yield from found
    for step in STEPS.values():
        yield step.help
    for parameter in (*RULES.values(), *(one for step in STEPS.values() for one in step.parameters)):
        yield from (parameter.label, parameter.help)


def test_every_translation_is_used_or_kept_for_released_designs():
    current = set().union(*(entries for name, entries in CATALOGUES.items() if name != "released"))
    assert sorted(current - set(every_text())) == [], "Delete these, or move a released check's to released.po"


def test_no_text_is_translated_twice():
    counts = Counter(text for entries in CATALOGUES.values() for text in entries)
    assert [text for text, count in counts.items() if count > 1] == []
