"""What the reader understood, assumed and could not decide."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from fnjm.dataset import Dataset
from fnjm.errors import DataError
from fnjm.reading.limits import Limits, check_limit
from fnjm.reading.options import Options


class ReadWarning(UserWarning):
    """The data was read, on a guess or with a loss that the user should check."""


class Question(DataError):
    """The files can be read in more than one way. Each choice is a label and the options that settle it."""

    def __init__(self, message: str, choices: Sequence[tuple[str, dict[str, Any]]] = ()) -> None:
        super().__init__(message)
        self.choices = list(choices)


@dataclass
class ColumnReport:
    name: str
    sample: str
    role: str = ""
    """Empty if the reading failed before it was decided."""
    reason: str = ""


@dataclass
class FileReport:
    """A file, a sheet or a member of an archive."""

    name: str
    role: str = ""
    form: str = ""
    columns: list[ColumnReport] = field(default_factory=list)

    def mark(self, name: str, role: str, reason: str = "") -> None:
        for column in self.columns:
            if column.name == name:
                column.role, column.reason = role, reason


@dataclass
class Reading:
    """The outcome of `inspect`: the dataset or the error, and all that was understood on the way."""

    data: Dataset | None = None
    error: DataError | None = None
    files: list[FileReport] = field(default_factory=list)
    facts: list[tuple[str, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    offers: dict[str, list[tuple[str, dict[str, Any]]]] = field(default_factory=dict)
    """For some notes and cautions, what can be done about them: a label and the options that do it."""
    options: dict[str, Any] = field(default_factory=dict)
    """The options that were given."""
    guesses: dict[str, Any] = field(default_factory=dict)
    """What the reader chose for options that were not."""
    call: str = ""
    """The Python expression that reads the same dataset."""

    def dataset(self) -> Dataset:
        """The dataset, or the error raised."""
        if self.data is None:
            raise self.error or DataError("Nothing was read.")
        return self.data

    def text(self) -> str:
        """The summary as plain text."""
        lines = []
        for file in self.files[:12]:
            lines.append(f"{file.name}: {', '.join(filter(None, [file.role, file.form])) or 'not read'}")
            by_role: dict[str, list[str]] = {}
            for column in file.columns:
                by_role.setdefault(column.role, []).append(column.name)
            if "readings" in by_role and file.form.endswith("columns)"):
                del by_role["readings"]
            lines += [f"  {role:<12} {listing(names, 16, quote=False)}" for role, names in by_role.items()]
        if len(self.files) > 12:
            lines.append(f"and {len(self.files) - 12} more files")
        lines += ["", *(f"{label:<12} {text}" for label, text in self.facts), ""]
        lines += [f"Check: {caution}" for caution in self.cautions] + [f"Note: {note}" for note in self.notes]
        return "\n".join(lines).strip()


@dataclass
class Context:
    """What every step of one load shares."""

    options: Options = field(default_factory=Options)
    limits: Limits = field(default_factory=Limits)
    reading: Reading = field(default_factory=Reading)
    unpacked_bytes: int = 0
    averaged: float | None = None
    """The seconds between the readings, if `resample` took means of them."""

    def note(self, sentence: str) -> None:
        if sentence not in self.reading.notes:
            self.reading.notes.append(sentence)

    def caution(self, sentence: str) -> None:
        if sentence not in self.reading.cautions:
            self.reading.cautions.append(sentence)

    def offer(self, sentence: str, *choices: tuple[str, dict[str, Any]], caution: bool = False) -> None:
        """A note or a caution, with remedies that the page shows as buttons."""
        (self.caution if caution else self.note)(sentence)
        self.reading.offers[sentence] = list(choices)

    def guess(self, **options: Any) -> None:
        self.reading.guesses.update(options)

    def unpack(self, name: str, n_bytes: int) -> None:
        """Count bytes that are about to be held in memory."""
        self.unpacked_bytes += n_bytes
        check_limit(
            self.unpacked_bytes,
            self.limits.max_unpacked_bytes,
            f"With {name} the files unpack to at least {{}} bytes",
            "Give fewer files or a shorter period.",
        )


def shown(text: object) -> str:
    """A user's text, quoted and short enough for a message."""
    text = str(text)
    return repr(text if len(text) <= 48 else text[:45] + "…")


def listing(items: Iterable[object], most: int = 5, quote: bool = True) -> str:
    names = list(items)
    head = ", ".join(shown(name) if quote else str(name) for name in names[:most])
    return head if len(names) <= most else f"{head} and {len(names) - most:,} more"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
