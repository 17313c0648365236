"""The shared suite of models that combine features. An instance is called `MODEL:FILE`, or `MODEL:FILE:VEHICLES`."""

import csv
import json
import subprocess
import sys
from pathlib import Path

from instance import SHARED, Data, Instance


def rows(table: Path) -> dict[str, dict[str, str]]:
    """The rows of the suite, or of the peers' record of it, by the name of the instance."""
    with table.open() as file:
        return {f"{row['model']}:{row['file']}:{row['vehicles']}".rstrip(":"): row for row in csv.DictReader(file)}


def names() -> list[str]:
    return list(rows(SHARED / "suites" / "rich.csv"))


def data_of(model: str, file: str, *vehicles: str) -> Data:
    """What the shared tool `rich-data` makes of a public file."""
    command = [sys.executable, str(SHARED / "tools" / "rich-data"), model, file, *vehicles]
    text = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    data: Data = json.loads(text, object_hook=lambda value: set(value["set"]) if "set" in value else value)
    return data


def load(name: str) -> Instance:
    row = rows(SHARED / "suites" / "rich.csv")[name]
    return Instance(name, row["model"], data_of(*name.split(":")), int(row["value"]), row["status"] == "optimal")
