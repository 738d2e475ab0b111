"""One clean table, saved in the ways that people save tables."""

import csv
import io

import openpyxl


def as_csv(rows, separator=",", number=str, line_end="\n"):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=line_end)
    writer.writerows([number(cell) if isinstance(cell, float) else cell for cell in row] for row in rows)
    return text.getvalue()


def as_workbook(*sheets, corner=(1, 1)):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for count, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"Sheet {count}")
        for down, row in enumerate(rows, corner[0]):
            for across, cell in enumerate(row, corner[1]):
                sheet.cell(down, across, cell)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def marks(thousands, decimal):
    return lambda value: f"{value:,}".translate({ord(","): thousands, ord("."): decimal})


def dressed(rows):
    """With a title, empty rows, a repeated header, a total and notes."""
    header, *body = rows
    total = ["Total"] + [sum(column) if isinstance(column[0], float) else "" for column in zip(*body, strict=True)][1:]
    top = [["Ministry of Fisheries, annual report; vessels, catch and tonnage"], ["Printed", 2024], []]
    return [*top, header, *body[:2], [""] * len(header), header, *body[2:], total, [], ["Source: survey", 2020]]


FORMS = {
    "utf-8 with mark": lambda rows: as_csv(rows).encode("utf-8-sig"),
    "utf-16 with tabs": lambda rows: as_csv(rows, "\t", line_end="\r\n").encode("utf-16"),
    "utf-16 without mark": lambda rows: as_csv(rows).encode("utf-16-be"),
    "old mac line ends": lambda rows: as_csv(rows, line_end="\r").encode(),
    "german excel": lambda rows: as_csv(rows, ";", marks(".", ","), "\r\n").encode("cp1252"),
    "french spaces": lambda rows: as_csv(rows, ";", marks("\u202f", ",")).encode(),
    "swiss apostrophes": lambda rows: as_csv(rows, ";", marks("'", ".")).encode(),
    "quoted thousands": lambda rows: as_csv(rows, ",", marks(",", ".")).encode(),
    "quoted decimal commas": lambda rows: as_csv(rows, ",", marks("", ",")).encode(),
    "separator line": lambda rows: ("sep=;\n" + as_csv(rows, ";")).encode(),
    "bars": lambda rows: as_csv(rows, "|").encode(),
    "padded": lambda rows: as_csv(rows).replace(",", " , ").encode(),
    "trailing separators": lambda rows: as_csv([rows[0], *([*row, ""] for row in rows[1:])]).encode(),
    "capitals": lambda rows: as_csv([[cell.upper() for cell in rows[0]], *rows[1:]]).encode(),
    "columns reversed": lambda rows: as_csv([row[::-1] for row in rows]).encode(),
    "row numbers": lambda rows: as_csv([[at or "", *row] for at, row in enumerate(rows)]).encode(),
    "dashes under header": lambda rows: as_csv([rows[0], ["---"] * len(rows[0]), *rows[1:]]).encode(),
    "units on a second row": lambda rows: as_csv(
        [[cell.partition(" (")[0] for cell in rows[0]], [cell.partition("(")[2][:-1] for cell in rows[0]], *rows[1:]]
    ).encode(),
    "title, total and notes": lambda rows: as_csv(dressed(rows)).encode(),
    "the same with semicolons": lambda rows: as_csv(dressed(rows), ";", marks("", ",")).encode(),
    "excel": lambda rows: as_workbook(rows),
    "excel with a cover sheet": lambda rows: as_workbook(
        [["Read me"], ["Tonnage", "by year"]], dressed(rows), corner=(3, 2)
    ),
}
