"""How each language writes numbers and measures land."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Locale:
    name: str
    decimal_mark: str = "."
    thousands_mark: str = ","
    list_separator: str = ","  # between a function's arguments, and the cells of a CSV file
    land_unit: str = "ha"
    units_a_hectare: int = 1
    area_spec: str = ",.2f"
    specific_flow_spec: str = ".3f"

    def number(self, value: float, spec: str) -> str:
        text = format(value, spec)
        if (self.decimal_mark, self.thousands_mark) == (".", ","):
            return text
        return text.translate({ord("."): self.decimal_mark, ord(","): self.thousands_mark})


# QGIS stores a choice by its position, so a new language goes last.
LOCALES = {
    "en": Locale("English"),
    "el": Locale(
        "Greek",
        decimal_mark=",",
        thousands_mark=".",
        list_separator=";",
        land_unit="στρ.",
        units_a_hectare=10,
        area_spec=",.1f",
        specific_flow_spec=".4f",
    ),
}
