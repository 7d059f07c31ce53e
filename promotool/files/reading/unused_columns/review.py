"""Goes over the unused columns of a table, and takes the steps that they call for."""

from collections.abc import Mapping

from promotool.domain.schema import PROMOTIONS, WEEK

from ..layout.cell_steps import on_cells
from ..layout.headers.mapping import Mapper
from ..options import FURTHER, IGNORE, ReadOptions
from ..steps import FigureStep, LeaveOut, Step
from ..values.cells import Field
from .context import Context
from .factors import factor
from .line_marks import cancellations, marks, remaining_marks, with_signs_weighed
from .other_dates import check_dates, weeks_with_month


def reviewed(
    table: Mapping[str, Field], mapping: Mapping[str, str], mapper: Mapper, options: ReadOptions
) -> tuple[dict[str, Field], list[FigureStep]]:
    """Return the table without its cancelled lines, and the steps that its figures still need.

    A column that the planner has mapped, or has made or removed a step on, is not asked about.
    """
    table, context = dict(table), Context(mapper.kind, table, mapping, options)
    others = [f for name, f in table.items() if mapping[name] in (IGNORE, FURTHER) and len(f.rows)]
    answered = [
        f for f in others if options.has_step_on(f.header) or mapper.choice(f.header) is not None
    ]
    unused = [field for field in others if all(field is not one for one in answered)]
    steps: list[Step] = []
    if mapper.kind is PROMOTIONS:
        steps += (step for field in unused for step in cancellations(field))
    elif table and WEEK in mapper.kind.columns:
        found = [step for field in unused for step in marks(field, context)]
        found += (step for field in answered for step in remaining_marks(field, context))
        steps += [*with_signs_weighed(found, context), *factor(unused, context)]
        for field in unused:
            check_dates(field, context)
        if weeks := weeks_with_month(unused, context):
            table[weeks.header] = weeks
    for step in steps:
        if isinstance(step, LeaveOut):
            table = on_cells(step, table, options)
    return table, [step for step in steps if isinstance(step, FigureStep)]
