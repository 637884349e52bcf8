"""The ways in which people and their spreadsheets save a clean table."""

import codecs
import re


def _header(change):
    def form(text):
        header, rows = text.split("\n", 1)
        return ",".join(map(change, header.split(","))) + "\n" + rows

    return form


def _each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


def _with_column(name, cell):
    def form(text):
        header, *rows = text.splitlines()
        return "\n".join([f"{name},{header}", *(f"{cell},{row}" for row in rows)]) + "\n"

    return form


def _semicolons(text):
    return text.replace(",", ";").replace(".", ",")


def _minus(text, sign="\N{MINUS SIGN}"):
    return text.replace("-", sign)


def _bracketed(cell):
    name, _, unit = cell.partition("_")
    return f"{name.title()} ({unit.replace('deg', '°')})" if unit else name.title()


def _units_below(text):
    header, rows = text.split("\n", 1)
    names, _, units = zip(*(cell.partition("_") for cell in header.split(",")), strict=True)
    return f"{','.join(names)}\n{','.join(units)}\n{rows}"


def _german_excel(text):
    text = _semicolons(_header(_bracketed)(_with_column("Größe", "groß")(text)))
    return f"Messung für Übung 3;;;\n;;;\n{text};;;\n".replace("\n", "\r\n").encode("cp1252")


def _japanese_excel(text):
    text = _header(_bracketed)(_with_column("備考", "表示")(text))  # 表 ends in the byte of a \
    return ("着桟実験,,,\n" + _minus(text)).replace("\n", "\r\n").encode("shift_jis")


FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16, big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16, no mark": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Excel's Unicode text": lambda t: t.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "Windows-1252, dash as minus": lambda text: _minus(text, "\N{EN DASH}").encode("cp1252"),
    "Windows-1251": lambda text: ("Причал\n" + _header(_bracketed)(text)).encode("cp1251"),
    "Windows-1250": lambda text: ("Łódź\n" + _header(_bracketed)(text)).encode("cp1250"),
    "GBK": lambda text: ("靠泊试验\n" + _header(_bracketed)(text)).encode("gbk"),
    "Korean code page": lambda text: ("접안 시험\n" + _header(_bracketed)(text)).encode("cp949"),
    "German Excel": _german_excel,
    "Japanese Excel": _japanese_excel,
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "semicolons": lambda text: text.replace(",", ";"),
    "semicolons and decimal commas": _semicolons,
    "Excel's sep line": lambda text: "sep=;\n" + _semicolons(text),
    "full-width commas": lambda text: text.replace(",", "\N{FULLWIDTH COMMA}"),
    "DOS end of file": lambda text: text + "\x1a",
    "tabs": lambda text: text.replace(",", "\t"),
    "tabs and decimal commas": lambda text: text.replace(",", "\t").replace(".", ","),
    "spaces": lambda text: text.replace(",", "   "),
    "padded cells": lambda text: text.replace(",", " , "),
    "quoted cells": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "quoted decimal commas": lambda t: re.sub(r"[^,\n]+", r'"\g<0>"', t).replace(".", ","),
    "trailing separators": _each_line(lambda line: line + ",,"),
    "capital header": _header(str.upper),
    "spaces in the header": _header(lambda cell: f" {cell.replace('_', ' ')} "),
    "units in brackets": _header(_bracketed),
    "units in a row below": _units_below,
    "header as a comment": lambda text: "# " + text,
    "typographic minus": _minus,
    "full-width digits": lambda text: re.sub(r"\d", lambda d: chr(0xFF10 + int(d[0])), text),
    "title": lambda text: "Trial 7, x and y as surveyed\n2024-05-01\n\n" + text,
    "comments": lambda t: "# x, y\n" + t.replace("\n", "\n# 1, 2, 3\n% more\n", 2),
    "comments after rows": lambda text: re.sub(r"(?<=\d)\n", "  # checked, twice\n", text),
    "blank rows": _each_line(lambda line: f"\n{line}\n,,,\n  "),
    "extra column": _with_column("time_s", "12.5"),
    "extra empty column": _with_column("remark", ""),
    "extra column with a line break": _with_column("remark", '"calm,\nthen gusts"'),
    "unnamed index column": _with_column("", "7"),
    "columns in another order": _each_line(lambda line: ",".join(line.split(",")[::-1])),
}
