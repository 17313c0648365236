"""A benchmark instance: a model, its data, and what is known of its optimum."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
CACHE = ROOT / "target" / "benchmarks"

Matrix = list[list[int]]
Data = dict[str, Any]


@dataclass
class Instance:
    name: str
    kind: str
    """The name of its model, without the extension."""
    data: Data
    best_known: float | None = None
    is_optimum_known: bool = False
    tolerance: float = 0
    """How far a listed value may be off, because it was rounded."""
    first_node: int = 1
    """The number from which its model counts the nodes."""

    @property
    def maximises(self) -> bool:
        return "orienteering" in self.kind

    @property
    def model(self) -> Path:
        places = [SHARED / "models", ROOT / "examples", ROOT / "benchmarks" / "models"]
        return next(path for place in places if (path := place / f"{self.kind}.mzn").exists())

    def as_dzn(self) -> str:
        def text(value: Any) -> str:
            if isinstance(value, set):
                return "{" + ",".join(map(str, sorted(value))) + "}"
            if not isinstance(value, list):
                return str(value)
            if value and isinstance(value[0], list):
                return "[|" + "|".join(",".join(map(str, row)) for row in value) + "|]"
            return "[" + ",".join(map(text, value)) + "]"

        return "".join(f"{name} = {text(value)};\n" for name, value in self.data.items())
