import io
import sys
import zipfile

import pytest

openpyxl = pytest.importorskip("openpyxl")

MATRIX = [[None, "a", "b"], ["a", 0, 0.5], ["b"]]


def workbook(**sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def edited(book, old, new):
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as original, zipfile.ZipFile(saved, "w") as copy:
        for name in original.namelist():
            copy.writestr(name, original.read(name).replace(old, new))
    assert saved.getvalue().count(new)
    return saved.getvalue()


def test_matrix_is_found_past_a_notes_sheet_a_title_and_a_margin(files):
    placed = [[None, "Who feeds whom"], [], *([None, *row] for row in MATRIX)]
    loaded = files.load(workbook(Notes=[["Read me"], ["Twice"]], Data=placed))
    assert files.edges_of(loaded.system) == {("a", "b")}
    assert "'Data'" in loaded.notes[1]


def test_sheet_can_be_chosen_by_name(files):
    book = workbook(First=MATRIX, Second=[["source", "target"], [1.0, 2.0]])
    assert files.edges(book, variable="First") == {("a", "b")}
    assert files.edges(book, variable="Second") == {(1, 2)}
    assert "'First', 'Second'" in files.refusal(book, variable="Third")


def test_numeric_cells_name_integer_states(files):
    links = files.save(workbook(Links=[["Input", "State", "Cost"], ["u", 5.0, 2.5]]), "links")
    assert files.read("4 5\n", links=links).B.toarray().tolist() == [[0], [1]]


def test_formula_without_a_saved_value_is_not_a_zero(files):
    book = workbook(Data=[[None, "a", "b"], ["a", 0, "=1+1"], ["b", 0, 0]])
    assert "'=1+1' in column 3 is not a number" in files.refusal(book)


def test_wrongly_declared_range_loses_no_rows(files):
    book = edited(workbook(Data=MATRIX), b'ref="A1:C3"', b'ref="A1:A1"')
    assert files.edges(book) == {("a", "b")}


def test_entities_are_not_expanded(files):
    book = edited(workbook(Data=MATRIX), b"<worksheet", b'<!DOCTYPE w [<!ENTITY e "x">]><worksheet')
    assert "damaged or truncated XLSX" in files.refusal(book)


def test_missing_library_gives_its_install_command(files, monkeypatch):
    book = workbook(Data=MATRIX)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert "pip install openpyxl" in files.refusal(book)
