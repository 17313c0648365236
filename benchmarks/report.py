"""Prints results as Markdown tables."""

import statistics
from collections.abc import Iterable

from result import Result

FLOOR = 0.1
"""Times below this count as this in a geometric mean."""

Column = list[Result]
"""One solver's results, in the order of the instances."""


def row(cells: Iterable[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def heading(cells: list[str]) -> None:
    row(cells)
    row(["---"] * len(cells))


def mean(values: Iterable[float | None], digits: int = 2) -> str:
    present = [value for value in values if value is not None]
    return f"{statistics.fmean(present):.{digits}f}" if present else ""


def cell(result: Result) -> str:
    if result.absence:
        return result.absence
    state = "proved" if result.is_proved else "open" if result.value is None else f"{result.value:.0f}"
    parts = [f"{state} {result.seconds:.2f} s"]
    figures = [
        (result.nodes, "{:.0f} nodes"),
        (result.megabytes, "{:.0f} MB"),
        (result.flattening, "flat {:.1f} s"),
        (result.gap(result.root_bound), "root gap {:.2f}%"),
        (None if result.is_proved and (result.off or 0) >= 0 else result.off, "off {:.2f}%"),
    ]
    parts += [form.format(figure) for figure, form in figures if figure is not None]
    return ", ".join(parts) + (f" WRONG: {result.fault}" if result.fault else "")


def attempted(results: Iterable[Result]) -> Column:
    return [result for result in results if not result.absence]


def summarise(solvers: list[str], columns: list[Column], limit: float, stops_at_first: bool) -> None:
    """A run that did not reach its end, the proof or else the first solution, counts as the limit."""
    headings = ["solver", "proved", "solved", "seconds (geometric mean)", "times the first", "mean nodes"]
    headings += ["mean failures", "peak MB", "mean % off", "worst % off", "mean root gap %", "mean final gap %"]
    print()
    heading(headings)
    first = None
    for solver, results in zip(solvers, map(attempted, columns), strict=True):
        if not results:
            row([solver, *[""] * (len(headings) - 1)])
            continue
        times = [r.seconds if r.is_proved or (stops_at_first and r.is_solved) else limit for r in results]
        seconds = statistics.geometric_mean(max(FLOOR, min(time, limit)) for time in times)
        first = first or seconds
        offs = [r.off for r in results if r.off is not None]
        counts = [sum(r.is_proved for r in results), sum(r.is_solved for r in results)]
        cells = [solver, *(f"{count}/{len(results)}" for count in counts), f"{seconds:.3f}", f"{seconds / first:.1f}"]
        cells += [mean((r.nodes for r in results), 0), mean((r.failures for r in results), 0)]
        cells += [f"{max(r.megabytes or 0 for r in results):.0f}", mean(offs), f"{max(offs):.2f}" if offs else ""]
        cells += [mean(r.gap(r.root_bound) for r in results), mean(r.gap(r.bound) for r in results)]
        row(cells)


def mean_off(results: Column) -> str:
    unsolved = sum(not result.is_solved for result in results)
    return (mean(result.off for result in results) + (f" ({unsolved} unsolved)" if unsolved else "")).strip()


def within_one_percent(results: Column) -> str:
    return f"{sum(r.is_solved and (r.off or 0) <= 1 for r in results)}/{len(results)}"


def beyond_two_percent(results: Column) -> str:
    return f"{sum(not r.is_solved or (r.off or 0) > 2 for r in results)}/{len(results)}"


def summarise_quality(solvers: list[str], columns: list[Column], families: list[str]) -> None:
    """The mean % off, by family if there are several. `families` holds that of each instance."""
    print()
    heading(["mean % off", *solvers])
    for family in dict.fromkeys(families) if len(set(families)) > 1 else ():
        parts = [[r for r, own in zip(column, families, strict=True) if own == family] for column in columns]
        row([family, *(mean_off(attempted(part)) for part in parts)])
    totals = {"all": mean_off, "within 1%": within_one_percent, "beyond 2%, or unsolved": beyond_two_percent}
    for title, total in totals.items():
        row([title, *(total(attempted(column)) for column in columns)])
