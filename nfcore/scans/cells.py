"""Splitting lines into cells, and reading a cell as a number."""

import csv
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

_SEPARATORS = ("\t", ";", ",", "|", None)
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_REAL = re.compile(rf"[+-]?{_NUMBER}", re.ASCII)
_PLAIN = re.compile(rf" *[+-]?{_NUMBER}", re.ASCII | re.IGNORECASE)
_COMPLEX = re.compile(rf"([+-]?{_NUMBER}(?=[+-]))?([+-]?{_NUMBER})\*?[ij]", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:([,.' ])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_MISSING = frozenset(("", "-", "--", "na", "n/a", "#n/a", "nan", "-nan", "null", "none"))
_LONGEST_NUMBER = 80
# Fixed columns leave no blank before a wide negative number. A date has no decimal points.
_TOUCHING = re.compile(r"\d[-+]\d*\.\d")
_POINTED = re.compile(r"[-+]?\d*\.\d+(?:[EeDd][-+]?\d{1,3})?", re.ASCII)
_WORD = re.compile(r"[^\W\d]{2}")


@dataclass(frozen=True)
class Syntax:
    """A separator, with ``None`` for blanks, and a decimal mark."""

    separator: str | None
    decimal: str

    def split(self, line: str) -> list[str]:
        """The cells of a line, without empty ones at its end."""
        if '"' in line:
            spaced = line if self.separator else line.replace("\t", " ").strip()
            try:
                cells = next(
                    csv.reader([spaced], delimiter=self.separator or " ", skipinitialspace=True)
                )
            except csv.Error:
                cells = [line]
        else:
            cells = line.split(self.separator)
            if self.separator is None and _TOUCHING.search(line):
                cells = [number for cell in cells for number in _parted(cell)]
        while cells and not cells[-1].strip():
            cells.pop()
        return cells

    def number(self, cell: str) -> complex | float | None:
        """A cell's value, NaN if it is marked as missing, or ``None`` if it is no number."""
        if self.decimal == "." and len(cell) <= _LONGEST_NUMBER and _PLAIN.fullmatch(cell):
            return float(cell)
        word = unicodedata.normalize("NFKC", cell).strip().lower()
        if word in _MISSING:
            return float("nan")
        if len(word) > _LONGEST_NUMBER:
            return None
        word = word.lstrip("'=").strip('"')
        grouped = _GROUPED.fullmatch(word)
        # With decimal commas, a lone 1.234 could be either, and stays unread.
        if (
            grouped
            and grouped[1] != self.decimal
            and (grouped[1] != "." or len(re.findall("[.,]", word)) > 1)
        ):
            word = word.replace(grouped[1], "")
        if self.decimal == ",":
            word = word.replace(".", "?").replace(",", ".")
        word = word.replace("d", "e")
        if _REAL.fullmatch(word):
            return float(word)
        if word in ("-inf", "-infinity"):
            return float("-inf")
        parts = _COMPLEX.fullmatch(word.strip("()").replace(" ", "").replace("+-", "-"))
        return complex(float(parts[1] or 0), float(parts[2])) if parts else None

    def count_numbers(self, line: str) -> int:
        values = map(self.number, self.split(line))
        return sum(value is not None and value == value for value in values)


def _parted(cell: str) -> list[str]:
    numbers = _POINTED.findall(cell) if len(cell) < 1000 else []
    signed = all(number[0] in "+-" for number in numbers[1:])
    return numbers if signed and "".join(numbers) == cell else [cell]


def detect_syntax(lines: Sequence[str]) -> Syntax:
    """The syntax under which most of the characters in a sample of lines belong to numbers."""
    sample = [line[:4000] for line in lines[:: max(1, len(lines) // 120)]]

    def explained(syntax: Syntax) -> float:
        total = 0
        for line in sample:
            cells = syntax.split(line)
            numbers = [cell for cell in cells if syntax.number(cell) is not None]
            if len(numbers) > 1:
                if syntax.separator == "\t":
                    # Blanks would find numbers in a note, which tabs rightly keep in one cell.
                    numbers += [c for c in cells if _WORD.search(c) and c not in numbers]
                total += sum(map(str.isdigit, "".join(numbers)))
        # Blanks split a table with tabs as well, but lose its empty cells.
        return total * (1.0 if syntax.separator else 0.95)

    text = "".join(sample)
    separators = [mark for mark in _SEPARATORS if mark is None or mark in text]
    decimals = ".," if "," in text else "."
    best, most, digits = Syntax(None, "."), -1.0, sum(map(str.isdigit, text))
    for syntax in (Syntax(s, d) for s in separators for d in decimals):
        if most < digits and (count := explained(syntax)) > most:
            best, most = syntax, count
    return best
