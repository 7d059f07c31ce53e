"""Chooses the sheet, and says what stands in the way of reading it."""

from collections.abc import Iterable, Mapping

from promotool.domain.schema import WEEK

from ..formats.sheets import SourceSheet
from ..options import WEEKS_ACROSS, ReadOptions
from ..result import Findings, quoted
from ..values.cells import is_same, unaccented
from ..values.dates import clear_date, is_period, readings
from .header_row import find_headers
from .headers.clues import FISCAL, SEVERAL_WEEKS
from .headers.header_cells import Headers
from .headers.mapping import Mapper
from .headers.synonyms import spelling


def choose_sheet(
    sheets: list[SourceSheet], options: ReadOptions, mapper: Mapper, findings: Findings
) -> SourceSheet:
    if sheets[0].name is None:
        return sheets[0]
    if (wanted := options.sheet) is not None:
        named = [sheet for sheet in sheets if is_same(wanted, sheet.name or "")]
        if not named:
            findings.blockers.append(
                f"There is no sheet {quoted(wanted)}. Choose from {_names(sheets)} (--sheet)."
            )
        return (named or sheets)[0]
    headers = [find_headers(sheet.top, mapper, options) for sheet in sheets]
    missing = [mapper.missing(mapper.map(one, Findings()).values()) for one in headers]
    complete = [sheet for sheet, lacking in zip(sheets, missing, strict=True) if not lacking]
    titles = (spelling(mapper.kind.name), spelling(mapper.kind.label))
    fitting = (
        [sheet for sheet in complete if spelling(sheet.name or "") in titles]
        or [sheet for sheet in complete if not sheet.hidden]
        or complete
        or _likeliest(sheets, headers, mapper)
    )
    if len(fitting) > 1:
        findings.blockers.append(
            f"Several sheets fit: {_names(fitting)}. Choose one (--sheet NAME), "
            'or read them all (--sheet "*").'
        )
    elif len(sheets) > 1:
        findings.notes.append(f"Only sheet {_names(fitting)} was read.")
    return fitting[0]


def _likeliest(
    sheets: list[SourceSheet], headers: list[Headers], mapper: Mapper
) -> list[SourceSheet]:
    """Return the sheet with most known headers, and the visible ones that have just its headers."""
    pairs = list(zip(sheets, headers, strict=True))
    best, usual = max(pairs, key=lambda pair: (mapper.recognised(pair[0].top), len(pair[0].top)))
    alike = [one for one, own in pairs if usual.names and own.names == usual.names]
    return [sheet for sheet in alike if not sheet.hidden] or [best]


def _names(sheets: list[SourceSheet]) -> str:
    return quoted(*(sheet.name or "" for sheet in sheets))


def _advice(missing: str, headers: Iterable[str]) -> str:
    if missing == "retailer":
        return " If the whole file is one retailer's, name it (--retailer NAME)."
    if missing == "sku":
        return " If the whole file is about one SKU, name it (--sku CODE)."
    names = " ".join(map(unaccented, headers))
    if missing == WEEK.name and FISCAL.search(names):
        return " Fiscal weeks differ from ISO weeks, so their dates are needed."
    if missing == WEEK.name and (SEVERAL_WEEKS.search(names) or any(map(is_period, headers))):
        return " Figures by week or by day are needed, not by periods of several weeks."
    return (
        " If the whole file is about one week, name it (--week DATE)." if missing == "week" else ""
    )


def check_mapping(
    headers: Headers, mapping: Mapping[str, str], mapper: Mapper, findings: Findings
) -> None:
    cells = dict(zip(headers.names, headers.cells, strict=True))
    if not cells:
        findings.blockers.append("It is empty.")
        return
    dated = [name for name, cell in cells.items() if clear_date(cell) or readings(cell)]
    if any(mapping[name] in (WEEK.name, "start", "date") for name in dated):
        findings.blockers.append(
            f"Row {headers.row + 1} holds data. Add a row of headers above it."
        )
    for name in mapper.missing(mapping.values()):
        findings.blockers.append(
            f"There is no {name} column among {quoted(*mapping)}. "
            f'Add one, or say which it is (--column "HEADER={name}").{_advice(name, mapping)}'
        )
    if WEEKS_ACROSS in mapping.values():
        for header in (header for header in mapping if mapping[header] in (WEEK.name, "units")):
            findings.blockers.append(
                f"The weeks run across the columns, so {quoted(header)} cannot be the "
                f'{mapping[header]} too. Leave it out (--column "{header}=").'
            )
