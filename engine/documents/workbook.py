"""`quantities.xlsx`: the bill with live formulas, and the schedules."""

import io
import re
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment
from openpyxl.utils import get_column_letter

from .bill import BillPart, bill_headings, bill_of, outlay_of
from .cash_flow import cash_flow_page
from .schedules.every import workbook_schedules
from .scheme import Scheme
from .tables import Table
from .words import Words, is_blank
from .worksheet import BOLD, HEADER_ROW, INPUT_FILL, Formula, Page

_LONGEST_NAME = 31  # of a worksheet
_OUTLAY = "outlay"


def write_workbook(scheme: Scheme, path: Path) -> None:
    book = Workbook()
    book.remove(book.active)
    book.properties.creator = "Ardeusi"
    parts = bill_of(scheme)
    bill, rows = _bill_page(book, scheme, parts)
    pages = [bill, _zones_page(book, scheme, parts, bill.sheet.title, rows)]
    if (appraisal := scheme.design.summary.get("appraisal")) and appraisal["capital"]:
        pages.append(cash_flow_page(book, scheme, appraisal, f"'{bill.sheet.title}'!G{rows[_OUTLAY]}"))
    pages += [_table_page(book, scheme, table) for table in workbook_schedules(scheme).values()]
    _save_with_results(book, pages, path)


def _headings(say: Words) -> list[tuple[str, float]]:
    return list(zip(bill_headings(say), (8, 46, 26, 8, 15, 15, 19, 14), strict=True))


def _bill_page(book: Workbook, scheme: Scheme, parts: list[BillPart]) -> tuple[Page, dict[str, int]]:
    say, served_ha = scheme.say, scheme.design.summary["totals"]["served_ha"]
    note = say("Change a yellow unit price and every total follows. Indicative prices are not quotations.")
    page = Page(book, say("Bill"), scheme.name, note, _headings(say))
    rows, totals = dict[str, int](), list[int]()
    for part in parts:
        page.add([part.number, part.name, *[None] * 6], strong=True)
        for group in part.groups:
            lines = f"G{page.row + 2}:G{page.row + 1 + len(group.lines)}"
            for cell in page.add([group.number, group.name, *[None] * 4, Formula(f"SUM({lines})", group.cost)]):
                cell.font = BOLD
            rows[group.number] = page.row
            for line in group.lines:
                row = rows[line.number] = page.row + 1
                cost = Formula(f"E{row}*F{row}", line.cost)
                basis = say("indicative") if line.indicative else say("given")
                cells = page.add([line.number, line.item, line.size, line.unit, line.quantity, line.price, cost, basis])
                cells[5].fill, cells[7].alignment = INPUT_FILL, Alignment(horizontal="center")
        total = _sum((rows[group.number] for group in part.groups), part.cost)
        totals.append(_add_totals(page, say, say("{part}, in all", part=part.name), total, served_ha))
        page.row += 1
    bill = outlay_of(scheme)
    totals = [_add_totals(page, say, say("Total"), _sum(totals, bill["works"]), served_ha)]
    for caption, share, amount in (
        (say("Contingencies"), bill["contingencies_pct"], bill["contingencies"]),
        (say("Tax"), bill["tax_pct"], bill["tax"]),
    ):
        added = Formula(f"({_sum(totals, 0).text})*F{page.row + 1}/100", amount)
        page.add([None, caption, None, "%", None, share, added])[5].fill = INPUT_FILL
        totals.append(page.row)
    rows[_OUTLAY] = _add_totals(page, say, say("Whole outlay"), _sum(totals, bill["outlay"]), served_ha)
    return page, rows


def _sum(rows: Iterable[int], result: float) -> Formula:
    return Formula("+".join(f"G{row}" for row in rows) or "0", result)


def _zones_page(book: Workbook, scheme: Scheme, parts: list[BillPart], bill: str, rows: dict[str, int]) -> Page:
    say = scheme.say
    page = Page(book, say("By zone"), scheme.name, say("The unit prices are those of the bill."), _headings(say)[:-1])
    for zone in scheme.layer("zones").itertuples():
        page.add([None, say("Zone {zone}", zone=zone.zone)])[1].font = BOLD
        totals = {}
        for part in parts:
            first, cost = page.row + 1, 0.0
            for line in (line for line in part.lines if zone.zone in line.zones):
                quantity, row = line.zones[zone.zone], page.row + 1
                price = Formula(f"'{bill}'!F{rows[line.number]}", line.price)
                amount = Formula(f"E{row}*F{row}", quantity * line.price)
                page.add([line.number, line.item, line.size, line.unit, quantity, price, amount])
                cost += amount.result
            if page.row >= first:
                total, caption = Formula(f"SUM(G{first}:G{page.row})", cost), say("{part}, in all", part=part.name)
                totals[_add_totals(page, say, caption, total, zone.served_ha)] = cost
        caption = say("Total of zone {zone}", zone=zone.zone)
        _add_totals(page, say, caption, _sum(totals, sum(totals.values())), zone.served_ha)
        page.row += 1
    return page


def _add_totals(page: Page, say: Words, caption: str, total: Formula, served_ha: float) -> int:
    """Returns the total's row."""
    page.add([None, caption, *[None] * 4, total], strong=True)
    row = page.row
    if area := say.area(served_ha):
        each = Formula(f"G{row}/E{row + 1}", total.result / area)
        page.add([None, say("Cost per {ha} served"), None, say.land_unit, area, None, each])
    return row


def _table_page(book: Workbook, scheme: Scheme, table: Table) -> Page:
    headings = []
    for column in table.columns:
        sample = replace(column, values=column.values[:: 1 + len(table) // 50]) if column.spec else column
        longest = max(map(len, [*sample.texts(scheme.say), *column.heading.split()]))
        headings.append((column.heading, min(1.2 * longest + 4, 80.0)))
    note = scheme.say("Levels and coordinates in metres. Coordinates: {crs}.", crs=scheme.crs_name)
    page = Page(book, re.sub(r"[\\/*?:\[\]]", " ", table.title)[:_LONGEST_NAME], scheme.name, note, headings)
    page.rows = list(zip(*(column.values for column in table.columns), strict=True))
    page.add([0] * len(headings) + ["="], [_number_format(column.spec) for column in table.columns])
    page.sheet.auto_filter.ref = f"A{HEADER_ROW}:{get_column_letter(len(headings))}{HEADER_ROW + len(table)}"
    return page


def _number_format(spec: str) -> str:
    if not spec.endswith("f"):
        return "General"
    return ("#,##0" if "," in spec else "0") + ("." + "0" * int(spec[-2])).rstrip(".")


def _save_with_results(book: Workbook, pages: list[Page], path: Path) -> None:
    """openpyxl saves no result with a formula, so previews and other programs would show the bill empty.

    Its times of writing are left out, so that the same design gives the same bytes.
    """
    plain = io.BytesIO()
    book.save(plain)
    by_file = {f"xl/worksheets/sheet{number}.xml": page for number, page in enumerate(pages, start=1)}
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            xml = source.read(name).decode()
            if page := by_file.get(name):
                xml = _with_rows(xml, page.rows) if page.rows else _with_results(xml, page.results)
            elif name == "docProps/core.xml":
                xml = re.sub(r"<dcterms:(created|modified)\b.*?</dcterms:\1>", "", xml)
            target.writestr(zipfile.ZipInfo(name), xml, zipfile.ZIP_DEFLATED)


def _with_rows(xml: str, rows: list[Sequence[Any]]) -> str:
    """Rows in place of a pattern row, which has each column's style and then that of text that looks like a formula.

    openpyxl takes ten times as long to write a large schedule cell by cell.
    """
    start, end = xml.index(f'<row r="{HEADER_ROW + 1}"'), xml.index("</sheetData>")
    *styles, quoted = ("".join(re.findall(r' s="\d+"', cell)) for cell in re.findall("<c [^>]*>", xml[start:end]))
    letters, written = [get_column_letter(number + 1) for number in range(len(styles))], []
    for number, row in enumerate(rows, start=HEADER_ROW + 1):
        written.append(f'<row r="{number}">')
        for letter, style, value in zip(letters, styles, row, strict=True):
            if is_blank(value):
                continue
            if isinstance(value, str):
                text = f'<is><t xml:space="preserve">{escape(ILLEGAL_CHARACTERS_RE.sub(" ", value))}</t></is>'
                written.append(f'<c r="{letter}{number}"{quoted * (value[0] in "=+-@")} t="inlineStr">{text}</c>')
            else:
                written.append(f'<c r="{letter}{number}"{style}><v>{float(value)!r}</v></c>')
        written.append("</row>")
    head = re.sub('<dimension ref="[^"]*"', f'<dimension ref="A1:{letters[-1]}{HEADER_ROW + len(rows)}"', xml[:start])
    return head + "".join(written) + xml[end:]


def _with_results(xml: str, results: dict[str, float]) -> str:
    empty = r'(<c r="([A-Z]+\d+)"[^>]*><f>[^<]*</f>)(?:<v\s*/>|<v></v>)'
    return re.sub(empty, lambda found: f"{found[1]}<v>{float(results[found[2]])!r}</v>", xml)
