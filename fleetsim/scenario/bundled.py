"""The fisheries that ship with fleetsim."""

from pathlib import Path

BUNDLED = Path(__file__).parent / "fisheries"


def fisheries() -> list[str]:
    """The names of the bundled fisheries."""
    return sorted(path.stem for path in BUNDLED.glob("*.toml"))
