"""`fleetsim new`: a scenario to start from."""

from pathlib import Path
from typing import Annotated

import typer

from fleetsim.cli.common import say
from fleetsim.errors import InputError

Force = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]


def quoted(path: Path) -> str:
    """As it must be typed in a shell."""
    import os
    import shlex
    import subprocess

    return subprocess.list2cmdline([path]) if os.name == "nt" else shlex.quote(str(path))


def new(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="The scenario to write; with --tutorial or --schema, the folder."),
    ] = None,
    fishery: Annotated[
        str | None, typer.Option("--from", metavar="NAME", help="Copy a bundled fishery, instead of the template.")
    ] = None,
    tutorial: Annotated[bool, typer.Option("--tutorial", help="Write the tutorial's simulated data.")] = False,
    schema: Annotated[bool, typer.Option("--schema", help="Write only the JSON Schema, for editors.")] = False,
    force: Force = False,
) -> None:
    """Write a short, commented scenario to start from."""
    from fleetsim.scenario import starting
    from fleetsim.scenario.bundled import fisheries

    if (fishery is not None) + tutorial + schema > 1:
        raise InputError("Give only one of --from, --tutorial and --schema.")
    if tutorial or schema:
        if file and file.suffix.lower() in (".toml", ".json", ".csv"):
            raise InputError(f"{file}: with --tutorial or --schema, name a folder, or nothing for this one.")
        names = starting.TUTORIAL if tutorial else (starting.SCHEMA.name,)
        say(f"Wrote {', '.join(map(str, starting.copy_starters(names, file or Path(), force)))}")
        if schema:
            say(f"Make this the first line of each scenario beside it:\n{starting.SCHEMA_LINE}")
        return
    if fishery is None and str(file).lower() in fisheries():
        fishery = str(file)
    text = starting.starting_text(fishery)
    path = starting.save_scenario(text, file or (fishery or "fishery").lower(), force)
    say(f"Wrote {path}, {f'a copy of {fishery}' if fishery else 'whose figures are invented'}.")
    say(f"Beside it, {starting.SCHEMA.name} lets an editor complete and check its keys.")
    say(f"Edit it, and then: fleetsim compare {quoted(path)}")
