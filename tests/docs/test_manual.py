"""The manual's examples run. Each page starts in an empty folder; a block that is only a pattern is marked `text`."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

import ardeusi
from support.command import command
from support.shared import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(page):
    blocks = re.findall(r"^```(sh|python|toml)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)
    marks = {"sh": "ardeusi ", "python": "ardeusi", "toml": "[terrain]"}
    return [(kind, text) for kind, text in blocks if marks[kind] in text and "qgis" not in text.casefold()]


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for kind, text in examples(page):
        if kind == "python":
            Path("example.py").write_text(text, "utf-8")
            runpy.run_path("example.py")
        elif kind == "toml":
            ardeusi.write_example("farm").with_name("mine.toml").write_text(text, "utf-8")
            assert ardeusi.design("farm/mine.toml").passed
        else:
            for words in (shlex.split(line, comments=True) for line in text.replace("\\\n", " ").splitlines()):
                if words[:1] == ["ardeusi"]:
                    done = command(*words[1:])
                    assert done.status == 0, (words, done)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)", page.read_text("utf-8")):
        headings = re.findall(r"^#+ (.*)", (page.parent / (target or page.name)).read_text("utf-8"), re.MULTILINE)
        assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings], target


def test_the_reference_pages_are_current():
    pages = runpy.run_path(str(ROOT / "docs" / "generate.py"))["pages"]()
    stale = [name for name, text in pages.items() if (ROOT / "docs" / "reference" / name).read_text("utf-8") != text]
    assert stale == [], "Run: make docs"
