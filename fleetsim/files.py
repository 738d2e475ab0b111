"""Writing files so that nothing is half written, nothing of the user's is lost, and text stays text."""

import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from fleetsim.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

MANIFEST = ".fleetsim.json"
# A spreadsheet runs a cell that starts with one of these. The quote itself is here so that it can be taken off again.
FORMULA_START = ("=", "+", "-", "@", "\t", "\r", "'")


def write_csv(table: "pd.DataFrame", path: Path) -> None:
    """Write a table for a spreadsheet: UTF-8, with a quote before any text that would be run as a formula."""

    def as_text(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_START) else cell

    safe = table.copy()
    for column in safe.select_dtypes(exclude=["number", "bool"]).columns:
        safe[column] = safe[column].astype(object).map(as_text)
    text = safe.rename(columns=as_text).to_csv(index=False, lineterminator="\n")
    # Excel takes a file without the mark for a legacy code page; plain ASCII needs none.
    write_file(path, text.encode("ascii" if text.isascii() else "utf-8-sig"))


def read_csv(path: Path, text_columns: tuple[str, ...] = ()) -> "pd.DataFrame":
    """Read back exactly what `write_csv` wrote."""
    import pandas as pd

    def typed(cells: "pd.Series") -> "pd.Series":
        # Python's own int and float read every digit, which pandas' parser does not in all its versions.
        for kind in () if cells.name in text_columns else (int, float):
            with suppress(ValueError, OverflowError):
                return pd.Series([kind(cell or "nan") for cell in cells.tolist()], dtype=kind)
        return cells.str.removeprefix("'")

    table = pd.read_csv(path, encoding="utf-8-sig", dtype=str, keep_default_na=False)
    return pd.DataFrame({name.removeprefix("'"): typed(table[name]) for name in table})


def write_file(path: Path, content: str | bytes) -> None:
    """Replace a file in one move, so that a crash leaves the old content or the new."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def check_folder(folder: Path, kind: str) -> None:
    """Refuse a folder unless it is new, empty, or holds only what an earlier `kind` of command wrote there."""
    if not folder.exists():
        parent = next(each for each in folder.absolute().parents if each.exists())
        if not parent.is_dir():
            raise InputError(f"{parent} is a file, so {folder} cannot be made. Choose another folder with --out.")
        return
    if not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder. Choose another folder with --out.")
    try:
        manifest = json.loads((folder / MANIFEST).read_text())
        ours = {MANIFEST, *manifest["files"]} if manifest["kind"] == kind else set()
    except (OSError, ValueError, KeyError, TypeError):
        ours = set()
    others = sorted({entry.name for entry in folder.iterdir()} - ours - {".DS_Store", "Thumbs.db"})
    if others:
        raise InputError(
            f"{folder} holds files that no earlier {kind} wrote ({', '.join(others[:3])}), and they would be lost. "
            "Choose a new or empty folder with --out."
        )


def free_folder(*words: str) -> Path:
    """A folder under `results/` that does not exist yet, named after the words."""
    stem = "".join(each if each.isalnum() else "-" for each in "-".join(words).lower()).strip("-")[:80] or "run"
    folder, copy = Path("results", stem), 1
    while folder.exists():
        copy += 1
        folder = Path("results", f"{stem}-{copy}")
    return folder


@contextmanager
def whole_folder(folder: Path, kind: str) -> Iterator[Path]:
    """Give a scratch folder to fill, which becomes `folder` only if the block ends well."""
    check_folder(folder, kind)
    folder = folder.resolve()
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=f".{folder.name}-", dir=folder.parent) as scratch:
        draft = Path(scratch, "new")
        draft.mkdir()
        yield draft
        names = sorted(entry.name for entry in draft.iterdir())
        (draft / MANIFEST).write_text(json.dumps({"format": 1, "kind": kind, "files": names}))
        check_folder(folder, kind)
        if folder == Path.cwd().resolve():
            # Swapping the folder that the user's shell stands in would strand the shell.
            for entry in folder.iterdir():
                shutil.move(entry, scratch)
            for entry in draft.iterdir():
                shutil.move(entry, folder)
            return
        old = Path(scratch, "old")
        try:
            if folder.exists():
                folder.rename(old)
            draft.rename(folder)
        finally:
            if old.exists() and not folder.exists():
                old.rename(folder)
