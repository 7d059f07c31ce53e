"""Converts rows in cases to single units, where a file mixes the two."""

import re
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from promotool.domain.schema import PRODUCTS
from promotool.domain.wording import counted

from ...layout.headers.synonyms import recognise
from ...options import IGNORE, UNIT
from ...result import quoted
from ...values.cells import Cell, Field, shown, unaccented
from ..parsed_table import ParsedTable

_SINGLE = "single units"
_CASE = "cases"
_WORDS = {
    _SINGLE: "ea each eaches pc pcs pce piece pieces unit units un u cu ce st stk stuk stuks stuck "
    "stueck unite unites eenheid eenheden einheit einheiten uvc uc single "
    "singles item items nos unit(s) fles flasche bottle bouteille",
    _CASE: "cs cse case cases ca car ct ctn carton cartons box boxes bx tu he ds doos colli "
    "collo kar krt kt karton kartons colis col caisse caisses outer outers tray trays "
    "omdoos omd ve vpe uk umkarton kiste krat pcb kasten crate crates gebinde fardeau",
}
_MOST_UNITS = 8
"""A column with more distinct values than this is not taken for the unit of measure."""
_UNITS = {word: unit for unit, words in _WORDS.items() for word in words.split()}


def with_unit_column(
    table: Mapping[str, Field], mapping: dict[str, str], chosen: Collection[str]
) -> dict[str, str]:
    """Map a column that mixes codes such as CS and EA as the unit, whatever its header."""
    skus = next((field.cells for name, field in table.items() if mapping[name] == "sku"), None)
    if UNIT in mapping.values() or skus is None:
        return mapping
    for header, field in table.items():
        cells = field.cells
        if mapping[header] == IGNORE and header not in chosen and len(cells.values) <= _MOST_UNITS:
            singles = skus.codes[cells.where(is_single)]
            cases = skus.codes[cells.where(is_case)]
            is_codes = all(len(shown(cell)) <= 3 for cell in cells.values)
            if np.isin(cases, singles).any() or (is_codes and len(singles) and len(cases)):
                return mapping | {header: UNIT}
    return mapping


def in_single_units(frame: pd.DataFrame, table: ParsedTable) -> pd.DataFrame:
    """Convert cases by each product's case pack, if the file mixes them with other units."""
    if UNIT not in table.fields or frame.empty:
        return frame
    field, findings = table.fields[UNIT], table.findings
    cells = field.cells.take(frame.index.to_numpy())
    units = pd.Series(
        np.array([_unit(cell) for cell in cells.values])[cells.codes], frame.index, object
    )
    # A row of prices, or without a volume, may have any unit or none.
    volumes = frame[frame.columns.intersection(["units", "baseline"])]
    units = units.where((volumes.fillna(0) != 0).any(axis=1))
    stated = units.where(units != "").groupby(frame["sku"])
    is_implied = (units == "") & (stated.transform("nunique") == 1)
    units = units.mask(is_implied, stated.transform("first"))
    found = set(units.dropna().unique())
    if len(found) <= 1:
        for unit in found - {_SINGLE, ""}:
            findings.notes.append(f"All figures are in {unit}, and stay so.")
        return frame
    packs = frame["sku"].map(table.known.case_packs).astype(float)
    packs = _packs_in_file(frame, table).fillna(packs)
    converted = (units == _CASE) & (packs > 0)
    units = units.mask(converted, _SINGLE)
    odd = (
        (units.groupby(frame["sku"]).transform("nunique") > 1) & (units != _SINGLE) & units.notna()
    )
    causes = map(_cause, frame["sku"][odd], units[odd])
    findings.reject(frame["row"][odd].to_numpy(), field.header, causes)
    mixes = f"{quoted(field.header)} mixes units of measure."
    if converted.any():
        findings.notes.append(
            f"{mixes} The cases in {counted(int(converted.sum()), 'row')} were converted to "
            "single units by the case pack."
        )
    if len(kept := frame["sku"][~odd & units.notna() & ~units.isin([_SINGLE, ""])].unique()):
        findings.notes.append(
            f"{mixes} No case pack converts {quoted(*kept)}, whose figures stay as they are."
        )
    factor = packs.where(converted, 1.0)
    scaled = {name: frame[name] * factor for name in ("units", "baseline") if name in frame}
    if "price" in frame:
        scaled["price"] = (frame["price"] / factor).round(10)
    return findings.good_rows(frame.assign(**scaled))


def _packs_in_file(frame: pd.DataFrame, table: ParsedTable) -> pd.Series:
    """Return each row's own case pack, or NaN. It outranks the product's, which may be newer."""
    for field in table.left_out:
        if (recognise(field.header, PRODUCTS) or (0, ""))[1] == "case_pack":
            packs = np.array([_whole_number(cell) for cell in field.distinct()])[field.cells.codes]
            return pd.Series(packs[np.searchsorted(field.rows, frame["row"])], frame.index)
    return pd.Series(np.nan, frame.index)


def _whole_number(cell: Cell) -> float:
    return float(shown(cell)) if re.fullmatch("[1-9][0-9]{0,3}", shown(cell)) else np.nan


def is_single(cell: Cell) -> bool:
    return _unit(cell) == _SINGLE


def is_case(cell: Cell) -> bool:
    return _unit(cell) == _CASE


def _unit(cell: Cell) -> str:
    word = unaccented(cell).removesuffix(".")
    # "CS12" names its case pack.
    return _CASE if _UNITS.get(word.rstrip("0123456789 ")) == _CASE else _UNITS.get(word, word)


def _cause(sku: str, unit: str) -> str:
    mixed = f"The rows of {quoted(sku)} are in mixed units"
    if unit == _CASE:
        return f"{mixed}, and it has no case pack to convert cases by. Import it with the products."
    named = quoted(unit.upper()) if unit else "a blank"
    return f"{mixed}, and {named} is known neither as single units nor as cases."
