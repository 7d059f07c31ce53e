"""An import's reconciliation as a table of text, for the command line."""

from promotool.workspace.imports.reconciliation import Line, Reconciliation


def decimals_of(reconciliation: Reconciliation) -> int:
    """Return the decimals that the units need, so that the figures on show add up."""
    units = [line.units or 0.0 for line in reconciliation.lines]
    return next((d for d in (0, 1, 2) if all(round(u, d) == round(u, 3) for u in units)), 3)


def as_table(reconciliation: Reconciliation) -> str:
    decimals = decimals_of(reconciliation)

    def cells(line: Line, sign: str) -> list[str]:
        rows = f"{line.rows:{sign},}" if line.rows or not sign else ""
        shows_units = line.units is not None and (line.units or not sign)
        units = f"{line.units:{sign},.{decimals}f}" if shows_units else ""
        return [line.label, rows, units, line.where and f"at {line.where}"]

    has_units = reconciliation.in_file.units is not None
    table = [
        ["", f"{reconciliation.noun.capitalize()}s", "Units" if has_units else "", ""],
        cells(reconciliation.in_file, ""),
        *(cells(line, "+") for line in reconciliation.changes),
        [*cells(reconciliation.stored, "")[:3], reconciliation.period],
    ]
    label, rows, units = (max(len(row[k]) for row in table) for k in range(3))
    lines = (f"{a:<{label}}  {b:>{rows}}  {c:>{units}}  {d}".rstrip() for a, b, c, d in table)
    return "\n".join(lines)
