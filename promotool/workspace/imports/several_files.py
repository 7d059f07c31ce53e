"""Several files, a folder or a workbook: each is recognised and reviewed, and all go in at once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path

from promotool.domain.errors import CancelledError, InputError, PromotoolError
from promotool.domain.progress import SILENT, Progress
from promotool.domain.schema import DP, KINDS, PRODUCTS, PROMOTIONS, Kind
from promotool.domain.wording import counted, first_few
from promotool.files.reading import Known, ReadOptions
from promotool.files.reading.layout import kind_detection
from promotool.files.reading.steps import AllSheets

from ..demand_plan import reading as demand_plan
from ..open_file import Workspace
from . import importing, mappings, preview, sources
from .known_names import group_names
from .preview import ImportProposal

SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".csv", ".tsv", ".txt")

_MOST_FILES = 200
"""A folder with more files than this was probably chosen by mistake."""


@dataclass(frozen=True)
class Item:
    """A file or sheet, and how to read it."""

    path: Path
    kinds: tuple[Kind, ...]
    """This is empty to leave the file out, and has several kinds while it could be any of them."""
    options: ReadOptions
    skip_bad_rows: bool = False
    remark: str = ""
    """This says why it is left out, or why its answers deserve another look."""
    follows: bool = False
    """It is a new file that Refresh found beside a source, under a later name."""
    had_cautions: bool = False

    @property
    def name(self) -> str:
        return self.path.name + (f", {self.options.sheet}" if self.options.sheet else "")


@dataclass(frozen=True)
class Review:
    item: Item
    proposal: ImportProposal | None = None
    question: str = ""
    """This says what stands in the way of importing it."""


def items_in(
    workspace: Workspace, paths: Sequence[Path], progress: Progress = SILENT
) -> list[Item]:
    """List the files and sheets to import. One that came before gets the answers it had then."""
    files = list(dict.fromkeys(file.resolve() for path in paths for file in _files(path)))
    if not 0 < len(files) <= _MOST_FILES:
        found = counted(len(files), "file") if files else "no workbooks or CSV files"
        raise InputError(f"That folder has {found}. Choose one with up to {_MOST_FILES} of them.")
    known = [source for source in sources.known(workspace) if not source.is_undone]
    items = []
    for done, path in enumerate(files):
        part = progress.part(done / len(files), (done + 1) / len(files), f"Opening {path.name}")
        earlier = [item_of(source, path) for source in known if source.origin.path == path]
        items += _with_answers(_recognised(workspace, path, part), earlier)
    return items


def _with_answers(recognised: list[Item], earlier: list[Item]) -> list[Item]:
    """Use the answers of an earlier import of the same sheet, where there is one."""
    if whole := [item for item in earlier if item.options.step(AllSheets)]:
        return whole
    sheets = dict.fromkeys(item.options.sheet for item in recognised)
    return [
        item
        for sheet in sheets
        for item in [one for one in earlier if one.options.sheet == sheet]
        or [one for one in recognised if one.options.sheet == sheet]
    ]


def item_of(source: sources.KnownSource, path: Path) -> Item:
    return Item(path, (source.kind,), source.origin.options, source.origin.skip_bad_rows)


def _files(path: Path) -> list[Path]:
    """Return a folder's files, oldest first so that the newest figures win.

    Excel's lock files begin with a tilde, and are left out.
    """
    if not path.is_dir():
        return [path]
    try:
        inside = (one for one in path.iterdir() if one.suffix.lower() in SUFFIXES and one.is_file())
        files = [one for one in inside if not one.name.startswith(("~", "."))]
        return sorted(files, key=lambda one: (one.stat().st_mtime, one.name))
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}.") from None


def _recognised(workspace: Workspace, path: Path, progress: Progress) -> list[Item]:
    remembered = mappings.remembered(workspace)
    try:
        by_sheet = kind_detection.guess_by_sheet(path, remembered, progress)
    except CancelledError:
        raise
    except PromotoolError as error:
        return [Item(path, (), ReadOptions(), remark=str(error))]
    return [item for sheet, guesses in by_sheet.items() for item in _of_sheet(path, sheet, guesses)]


def _of_sheet(path: Path, sheet: str | None, guesses: list[kind_detection.Guess]) -> Iterator[Item]:
    options = ReadOptions(sheet=sheet)
    is_flat = any(guess.holds_sales_too for guess in guesses)
    if is_flat:
        guesses = [guess for guess in guesses if guess.kind.name in preview.HISTORY]
    best = [guess for guess in guesses if guess.score == guesses[0].score]
    if len(set(best[0].missing) - {"retailer"}) > 1 or (best[0].missing and best[0].score < 2):
        yield Item(path, (), options, remark="Its headers are not those of any kind of import.")
        return
    yield Item(path, tuple(guess.kind for guess in best), options)
    if is_flat:
        yield Item(path, (PROMOTIONS,), options)


def review(
    workspace: Workspace,
    items: Sequence[Item],
    progress: Progress = SILENT,
    earlier: Sequence[Review] = (),
) -> list[Review]:
    """Review each item without changing anything. The `earlier` ones are not read again."""
    products = [item for item in items if item.kinds == (PRODUCTS,)]
    if products != [one.item for one in earlier if one.item.kinds == (PRODUCTS,)]:
        earlier = ()
    coming, reviews = Known(), {}
    for done, place in enumerate(_in_order(items)):
        part = progress.part(done / len(items), (done + 1) / len(items))
        again = (one for one in earlier if one.item == items[place])
        reviews[place] = one = next(again, None) or _review(workspace, items[place], coming, part)
        coming = _with_codes(coming, one)
    return [reviews[place] for place in range(len(items))]


def _in_order(items: Sequence[Item]) -> list[int]:
    """Return the items' positions with products first, since other files' codes refer to them."""
    kinds = list(KINDS.values())
    return sorted(range(len(items)), key=lambda k: [kinds.index(kind) for kind in items[k].kinds])


def _review(workspace: Workspace, item: Item, coming: Known, progress: Progress) -> Review:
    if not item.kinds:
        return Review(item)
    if len(item.kinds) > 1:
        *others, last = (kind.label.lower() for kind in item.kinds)
        return Review(item, question=f"Are these {', '.join(others)} or {last}?")
    try:
        proposal = preview.propose(
            workspace, item.path, item.kinds[0], item.options, progress, coming
        )
    except CancelledError:
        raise
    except PromotoolError as error:
        return Review(item, question=str(error))
    try:
        proposal.found.check(item.skip_bad_rows)
    except InputError as error:
        return Review(item, proposal, str(error).removeprefix(f"{proposal.found.name}: "))
    if outcome := proposal.outcome:
        retailers = [name for name in outcome.new_retailers if name not in coming.retailers]
        skus = [name for name in outcome.new_skus if name not in coming.skus]
        proposal = replace(
            proposal, outcome=replace(outcome, new_retailers=retailers, new_skus=skus)
        )
    return Review(item, proposal)


def coming_codes(reviews: Sequence[Review]) -> Known:
    """Return the retailers and products that these files will bring."""
    return reduce(_with_codes, reviews, Known())


def _with_codes(coming: Known, one: Review) -> Known:
    if not (one.proposal and one.proposal.outcome):
        return coming
    outcome, packs, texts = one.proposal.outcome, dict(coming.case_packs), dict(coming.descriptions)
    kind, groups, volumes = one.proposal.kind, dict(coming.groups), list(coming.volumes)
    if kind.name in preview.HISTORY:
        volumes.append((kind.name, one.proposal.found.rows))
    if kind is PRODUCTS:
        rows = one.proposal.found.rows.set_index("sku")
        groups |= {str(sku): group_names(row) for sku, row in rows.to_dict("index").items()}
        for name, by_sku in (("case_pack", packs), ("description", texts)):
            by_sku.update(rows[name].dropna().to_dict() if name in rows else {})
    retailers, skus = {*coming.retailers, *outcome.new_retailers}, {*coming.skus, *outcome.new_skus}
    return Known(
        retailers, skus, case_packs=packs, descriptions=texts, groups=groups, volumes=volumes
    )


def accept(
    workspace: Workspace, reviews: Sequence[Review], progress: Progress = SILENT
) -> list[str]:
    """Import all that is not left out, or nothing. Returns what happened, a line for each.

    DP totals are typed over the forecast that the other files lead to. They follow in a step of
    their own, so that no colleague waits for that forecast.
    """
    if questions := [f"{one.item.name}: {one.question}" for one in reviews if one.question]:
        raise InputError("\n".join(questions))
    ordered = (reviews[place] for place in _in_order([one.item for one in reviews]))
    ready = [(one.item, one.proposal) for one in ordered if one.proposal]
    if not ready:
        return []
    first = [one for one in ready if one[1].kind is not DP] or ready
    totals = [one for one in ready if one[1].kind is DP and first is not ready]
    kinds, end = [proposal.kind for _, proposal in first], 0.6 if totals else 1
    importing.get_ready(workspace, kinds, counted(len(ready), "file"), progress.part(0, 0.1))
    report = _add(workspace, first, progress.part(0.1, end))
    if totals:
        try:
            demand_plan.renew(workspace, progress.part(end, 0.9))
            report += _add(workspace, totals, progress.part(0.9, 1))
        except PromotoolError as error:
            names = first_few([item.name for item, _ in totals])
            cause = "Cancelled." if isinstance(error, CancelledError) else str(error)
            raise InputError(f"{names}: {cause} The other files are imported.") from error
    return report


def _add(
    workspace: Workspace, ready: Sequence[tuple[Item, ImportProposal]], progress: Progress
) -> list[str]:
    """Import these files in one transaction. What one lacks, the next may bring."""
    report, still_missing = [], {}
    with workspace.store.writing():
        for done, (item, proposal) in enumerate(ready):
            part = progress.part(done / len(ready), (done + 1) / len(ready))
            outcome = preview.add(workspace, proposal, item.skip_bad_rows, part)
            still_missing[proposal.kind.name] = outcome.still_missing
            outcome = replace(outcome, still_missing=[])
            bad_rows = proposal.found.bad_rows
            skipped = [f"{counted(bad_rows, 'row')} skipped."] if bad_rows else []
            figures = [outcome.reconciliation.sentence()] if outcome.reconciliation else []
            news = " ".join([*outcome.sentences(), *figures, *skipped, *outcome.warnings])
            report.append(f"{proposal.kind.label} from {item.name}: {news}")
    return [*report, *(line for lines in still_missing.values() for line in lines)]
