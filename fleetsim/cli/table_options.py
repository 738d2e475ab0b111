"""The options of every command that reads a user's table."""

from typing import Annotated

import typer

from fleetsim.errors import InputError

Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="WHAT=HEADER", help="Name a column by its header, as @C, or as none. Repeatable."),
]
Decimal = Annotated[str | None, typer.Option(metavar=".|,", help="The decimal mark, where the file leaves it open.")]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The encoding of a text file, such as cp1250.")]


def named_columns(pairs: list[str] | None) -> dict[str, str]:
    columns: dict[str, str] = {}
    for pair in pairs or []:
        role, _, header = (part.strip() for part in pair.partition("="))
        if not role or not header:
            raise InputError(f'--column {pair}: give what the column holds and its header, as in year="Season".')
        if columns.setdefault(role.lower(), header) != header:
            raise InputError(f"--column {role} is given twice. Keep one.")
    return columns
