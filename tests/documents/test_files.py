"""The workbook, the DXF, the command, and users' names in every file."""

import csv
import json
import re
import shutil
import zipfile

import ezdxf
import openpyxl
import pyogrio
import pytest
import shapely

from ardeusi.engine.app.summary_text import summary_text
from ardeusi.engine.documents import write
from support.command import command
from support.reading import number, pdf_texts, plain, rows_with


def worked_out(book, sheet, address):
    """A cell's value, by a spreadsheet's rules for sums, products and references."""
    value = book[sheet][address].value
    if not str(value).startswith("="):
        return value or 0

    def reference(found):
        if found["range"]:
            return str(sum(worked_out(book, sheet, cell.coordinate) for (cell,) in book[sheet][found["range"]]))
        return str(worked_out(book, found["sheet"] or sheet, found["cell"]))

    return eval(re.sub(r"SUM\((?P<range>.*?)\)|(?:'(?P<sheet>.*?)'!)?(?P<cell>[A-Z]\d+)", reference, value[1:]))


def row_of(sheet, caption):
    return next(row[0].row for row in sheet.iter_rows() if row[1].value == caption)


def records(sheet):
    headings, *rows = sheet.iter_rows(min_row=4, values_only=True)
    return [dict(zip(headings, row, strict=True)) for row in rows]


def test_the_total_is_the_same_in_the_layers_the_summary_the_report_and_the_workbook(each):
    cost = each.layers["quantities"]["cost"].sum()
    book, saved = (openpyxl.load_workbook(each.file("quantities.xlsx"), data_only=only) for only in (False, True))
    total = f"G{row_of(book['Bill'], 'Total')}"
    assert each.summary["totals"]["cost"] == pytest.approx(cost)
    assert worked_out(book, "Bill", total) == pytest.approx(cost)
    assert saved["Bill"][total].value == pytest.approx(cost)
    printed = rows_with(each.report(), "Item")[-1][f"Cost ({each.summary['currency']})"]
    assert number(printed) == pytest.approx(cost, abs=0.006)


def test_the_bill_s_three_parts_contingencies_and_tax(made):
    design = made("tower")
    bill, rows = design.summary["bill"], design.layers["quantities"]
    served, cost = design.summary["totals"]["served_ha"], rows.groupby("group")["cost"].sum()
    service, farm = cost.get("drains", 0) + cost.get("roads", 0), cost["field equipment"]
    wanted = {"irrigation": cost.sum() - service - farm, "drains_roads": service, "on_farm": farm}
    assert {name: part["cost_per_ha"] * served for name, part in bill["parts"].items()} == pytest.approx(wanted)
    assert bill["outlay"] == design.summary["zones"]["B"]["bill"]["outlay"] == pytest.approx(cost.sum() * 1.15 * 1.24)
    assert f"Whole outlay {bill['outlay']:,.0f} {bill['outlay'] / served:,.0f}" in plain(design.report())
    assert f"{farm:,.0f} EUR {farm / served:,.0f} per ha" in " ".join(summary_text(design.design).split())
    book = openpyxl.load_workbook(design.file("quantities.xlsx"))
    sheet = book["Bill"]
    assert worked_out(book, "Bill", f"G{row_of(sheet, 'On-farm works, in all') + 1}") == pytest.approx(farm / served)
    sheet[f"F{row_of(sheet, 'Tax')}"].value = 6
    assert worked_out(book, "Bill", f"G{row_of(sheet, 'Whole outlay')}") == pytest.approx(cost.sum() * 1.15 * 1.06)


def test_the_workbook_holds_no_time_of_writing(example):
    with zipfile.ZipFile(example.file("quantities.xlsx")) as book:
        assert {part.date_time[0] for part in book.infolist()} == {1980}
        assert not re.search(r"\d{4}-\d\d-\d\dT", book.read("docProps/core.xml").decode())


def test_changing_a_unit_price_changes_the_totals(example):
    book = openpyxl.load_workbook(example.file("quantities.xlsx"))
    bill, before = book["Bill"], example.summary["totals"]["cost"]
    assert bill[f"H{row_of(bill, 'Hydrant')}"].value == "indicative"
    bill[f"F{row_of(bill, 'Hydrant')}"].value += 100
    assert worked_out(book, "Bill", f"G{row_of(bill, 'Total')}") == pytest.approx(before + 300)
    assert worked_out(book, "Bill", f"G{row_of(bill, 'Total') + 1}") == pytest.approx((before + 300) / 147.68)
    for zone, rise in (("A", 0), ("B", 300)):
        total = worked_out(book, "By zone", f"G{row_of(book['By zone'], f'Total of zone {zone}')}")
        assert total == pytest.approx(example.summary["zones"][zone]["cost"] + rise)


def test_the_schedules_and_setting_out_agree_with_the_layers(example):
    book, layers = openpyxl.load_workbook(example.file("quantities.xlsx")), example.layers
    for sheet, heading, layer, key in (
        ("Pipes", "Pipe", "pipes", "pipe_id"),
        ("Canal reaches", "Reach", "canals", "reach_id"),
    ):
        lengths = {row[heading]: row["Length (m)"] for row in records(book[sheet])}
        assert lengths == pytest.approx(layers[layer].set_index(key).length.to_dict(), abs=0.001)
    flows = layers["plots"].query("zone == 'B'").groupby("node_id")["q_ls"].sum().to_dict()
    assert {row["Hydrant"]: row["Flow (L/s)"] for row in records(book["Hydrants"])} == pytest.approx(flows)
    set_out = {
        row["Node"]: (row["X (m)"], row["Y (m)"], row["Ground level (m)"]) for row in records(book["Setting out"])
    }
    for node in layers["nodes"].itertuples():
        assert set_out[node.node_id] == pytest.approx((node.geometry.x, node.geometry.y, node.z_m), abs=0.005)


def test_without_openpyxl_the_bill_and_schedules_are_csv(made, tmp_path, monkeypatch):
    monkeypatch.setattr(write, "find_spec", lambda _: None)
    writers = write.document_writers(made("odd").design, "el")
    assert "quantities.xlsx" not in writers
    tables = {}
    for name in ("quantities.csv", "quantities-pipes.csv"):
        writers[name](tmp_path / name)
        tables[name] = list(csv.reader((tmp_path / name).read_text("utf-8-sig").splitlines(), delimiter=";"))
    assert number(tables["quantities.csv"][-1][6], "el") == pytest.approx(
        made("odd").summary["totals"]["cost"], abs=0.006
    )
    assert tables["quantities-pipes.csv"][1][1] == "'=1+1 <i>$z$</i>"


def test_the_dxf_has_the_works_on_named_layers_at_their_heights(example):
    drawing, layers = ezdxf.readfile(example.file("design.dxf")), example.layers
    assert not drawing.audit().has_errors
    assert drawing.header["$INSUNITS"] == 6
    found = drawing.modelspace().groupby("layer")
    assert {"PLOTS", "CONTOURS", "DRAINS", "ROADS", "CANALS_TERTIARY", "LABELS_PIPES"} <= found.keys()
    pipes = [shapely.LineString(line.points()) for line in found["PIPES"]]
    assert sorted(shapely.length(pipes)) == pytest.approx(sorted(layers["pipes"].length), abs=0.01)
    source = layers["nodes"].set_index("node_id").loc["B-S"]
    assert 0.8 + 0.36 <= source["z_m"] - max(line.coords[0][2] for line in pipes) < 2
    assert {"FEEDS", "ROADS_EDGES", "CANALS_EDGES"} <= found.keys()
    beds = [point.z for line in found["DRAINS"] for point in line.points()]
    assert min(beds) == pytest.approx(layers["drains"]["bed_dn_m"].min(), abs=0.001)
    heights = [point.dxf.location.z for point in found["HYDRANTS"] if point.dxftype() == "POINT"]
    assert heights == pytest.approx(layers["nodes"].query("kind == 'hydrant'")["z_m"].tolist())


def dxf_texts(path):
    return [ezdxf.decode_dxf_unicode(text.plain_text()) for text in ezdxf.readfile(path).modelspace().query("TEXT")]


def test_greek_survives_in_the_dxf(example):
    path = example.file("design.dxf", "el")
    assert "Αντλιοστάσιο B-S" in dxf_texts(path)
    assert "Αντλιοστάσιο B-S" in set(pyogrio.read_dataframe(path)["Text"])


def test_users_names_stay_text_everywhere(made):
    odd = made("odd")
    name, zone, page = odd.summary["name"], "=1+1 <i>$z$</i>", odd.report()
    assert "<b>x" not in page and "<i>$" not in page and "<u>" not in page
    assert all(text in plain(page) for text in (name, f"Zone {zone}", "<b>x</b>: net need", "=1+1: net need", "<u>€"))
    for drawing in ("plan.pdf", "sections.pdf"):
        assert all(text in " ".join(pdf_texts(odd.file(drawing))) for text in (name, f"{zone}-H1"))
    assert {name, f"{zone}-H1"} <= set(dxf_texts(odd.file("design.dxf")))
    book = openpyxl.load_workbook(odd.file("quantities.xlsx"))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row if "1+1" in str(cell.value)]
    assert book["Bill"]["A1"].value == name
    assert cells and {cell.data_type for cell in cells} == {"s"}


def test_zones_get_file_names_that_any_system_takes():
    stems = write.file_stems(["B", "b", "../up", "con", "Ζώνη 1", "..."])
    assert list(stems.values()) == ["B", "b_2", "_up", "_con", "Ζώνη 1", "zone"]


def test_the_command_makes_them_again_from_the_saved_design_alone(example, tmp_path):
    shutil.copytree(example.folder / "design", tmp_path / "moved")
    done = command("documents", tmp_path / "moved", "-o", tmp_path / "again", "--language", "el", "--plan-scale", 4000)
    assert done.status == 0, done.err
    names = {"report.html", "plan.pdf", "sections.pdf", "quantities.xlsx", "design.dxf", "B.inp"}
    assert {file.name for file in (tmp_path / "again").glob("[!.]*")} == names
    assert (tmp_path / "again" / "report.html").read_text("utf-8") == example.report("el")
    assert all(text in pdf_texts(tmp_path / "again" / "plan.pdf")[1] for text in ("Αρδευτικά έργα", "1:4000"))


def test_a_damaged_summary_is_refused_by_name(example, tmp_path):
    shutil.copytree(example.folder / "design", tmp_path / "design")
    (tmp_path / "design" / "summary.json").write_text(json.dumps({"format": 1, "name": "Farm"}))
    done = command("documents", tmp_path / "design", "-o", tmp_path / "out")
    assert done.status == 2
    assert "summary.json" in done.err
    assert not (tmp_path / "out").exists()
