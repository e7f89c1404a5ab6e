"""One table of a study file, read against the keys that it may have."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...core.errors import Problems, suggest
from ...core.language import interface_language, tell, translate
from ...core.parameters import Parameter
from ...model.values import checked


@dataclass(frozen=True)
class Section:
    """`where` starts the name of each key in messages, such as `zone 'A': source.`; `path` as a program reads it."""

    table: dict[str, Any]
    where: str
    folder: Path
    problems: Problems
    path: str = ""

    def __contains__(self, key: str) -> bool:
        return self.raw(key) is not None

    def raw(self, key: str) -> Any:
        return next((value for name, value in self.table.items() if plain_key(name) == key), None)

    def fault(self, key: str, message: str) -> None:
        self.problems.add(f"{self.where}{key}: {message}", self.path + plain_key(key))

    def read(self, keys: Iterable[Parameter], others: Iterable[str] = ()) -> dict[str, Any]:
        """A value for each key: its default if absent, None if faulty. `others` are keys that the caller reads."""
        parameters = {key.name: key for key in keys}
        known = [*parameters, *others]
        seen: set[str] = set()
        for name in self.table:
            if plain_key(name) not in known:
                self.fault(name, tell("unknown key. {hint}", hint=suggest(name, known)))
            elif plain_key(name) in seen:
                self.fault(name, tell("is given twice, in different spellings. Keep one."))
            seen.add(plain_key(name))
        return {name: self._value(parameter) for name, parameter in parameters.items()}

    def child(self, key: str, shorthand: str = "") -> "Section":
        """The table under `key`, empty if absent. Plain text there stands for its `shorthand` key."""
        return self.within(self.raw(key), f"{key}.", shorthand, f"{key}.")

    def children(self, key: str, shorthand: str = "") -> list["Section"]:
        """The tables of `[[key]]`, each called by its name or its number."""
        found = self.raw(key)
        tables = [] if found is None else found if isinstance(found, list) else [found]
        names = [table.get("name") if isinstance(table, dict) else table for table in tables]
        return [
            self.within(
                table, f"{key} {repr(name) if isinstance(name, str) else number}: ", shorthand, f"{key}.{number - 1}."
            )
            for number, (table, name) in enumerate(zip(tables, names, strict=True), start=1)
        ]

    def within(self, table: Any, where: str, shorthand: str = "", path: str = "") -> "Section":
        if shorthand and isinstance(table, str):
            table = {shorthand: table}
        if table is not None and not isinstance(table, dict):
            self.fault(where.rstrip(".: "), tell("must be one table of keys, such as {{ key = value }}."))
        return Section(
            table if isinstance(table, dict) else {}, self.where + where, self.folder, self.problems, self.path + path
        )

    def _value(self, parameter: Parameter) -> Any:
        if parameter.name not in self:
            if parameter.required:
                self.fault(
                    parameter.name,
                    tell(
                        "a value is missing. Fill in '{label}'.", label=translate(parameter.label, interface_language())
                    ),
                )
            return parameter.default
        with self.problems.collecting(key=self.path + parameter.name):
            return checked(parameter, self.raw(parameter.name), self.folder, self.where + parameter.name)
        return None


def plain_key(key: str) -> str:
    return key.strip().casefold().replace("-", "_").replace(" ", "_")
