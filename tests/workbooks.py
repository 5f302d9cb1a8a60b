"""Small workbooks of each kind, as bytes."""

import io
import zipfile

import openpyxl
import xlwt


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {part: archive.read(part) for part in archive.namelist()}


def edited(content, name, old, new):
    parts = unzipped(content)
    assert old in parts[name]
    return zipped(parts | {name: parts[name].replace(old, new)})


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book)


def xls(**sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                sheet.write(i, j, value)
    return saved(book)


def ods(**sheets):
    """A cell that is given as bytes is its own XML."""

    def cell(value):
        if isinstance(value, bytes):
            return value.decode()
        if value is None:
            return "<table:table-cell/>"
        if isinstance(value, str):
            opening = '<table:table-cell office:value-type="string">'
            return f"{opening}<text:p>{value}</text:p></table:table-cell>"
        kind, name = ("boolean", "boolean-value") if type(value) is bool else ("float", "value")
        attributes = f'office:value-type="{kind}" office:{name}="{str(value).lower()}"'
        return f"<table:table-cell {attributes}></table:table-cell>"

    # LibreOffice fills each sheet up with repeats of an empty row.
    filling = (
        '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
    )
    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(cell, r))}</table:table-row>" for r in rows)
        + f"{filling}</table:table>"
        for name, rows in sheets.items()
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest></manifest:manifest>",
            "content.xml": f"<office:document-content>{tables}</office:document-content>",
        }
    )
