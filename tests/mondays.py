"""A planner's file with its sources beside it, driven by the verbs that the window uses."""

from dataclasses import replace

from flat_company import monday, query

from promotool.domain.progress import SILENT
from promotool.domain.schema import KINDS
from promotool.domain.weeks import week_of
from promotool.files.reading import ReadOptions
from promotool.workspace import Workspace, master_data
from promotool.workspace.data_check import corrections
from promotool.workspace.imports import conflicts, preview, refreshing, several_files, undoing
from promotool.workspace.promotions import review
from promotool.workspace.promotions.entry import entering

NOW = week_of(monday(0))


class Desk:
    def __init__(self, file):
        self.file, self.workspace = file, Workspace(file, create=True)

    def save(self, name, header, rows):
        """Save a source. In its rows, a whole number in a column of dates is weeks from now."""
        dated = [column in ("week", "start", "end") for column in header.split(",")]
        lines = (
            ",".join(
                str(monday(v) if is_day and v != "" else v)
                for v, is_day in zip(row, dated, strict=True)
            )
            for row in rows
        )
        path = self.file.with_name(f"{name}.csv")
        path.write_text("\n".join([header, *lines]), "utf-8")
        return path

    def bring(self, kind, name, header, rows):
        path = self.save(name, header, rows)
        proposal = preview.propose(self.workspace, path, KINDS[kind], ReadOptions())
        proposal.found.check(False)
        return preview.add(self.workspace, proposal, False, SILENT)

    def weekly(self, kind, retailer, sku, units, weeks=range(-12, 0), name=""):
        rows = [(retailer, sku, week, units) for week in weeks]
        return self.bring(kind, name or f"{kind} {retailer}", "retailer,sku,week,units", rows)

    def refresh(self):
        items = refreshing.news(self.workspace).items
        reviews = several_files.review(self.workspace, items)
        assert not refreshing.doubts(reviews)
        return " ".join(several_files.accept(self.workspace, reviews))

    def undo_import(self, place=0):
        standing = [one for one in undoing.past(self.workspace) if not one.is_undone]
        return undoing.undo(self.workspace, standing[place].id)

    def change(self, promo_id, weeks=0, status=None, **values):
        seen = review.promotion(self.workspace, promo_id)
        lines = tuple(line.with_values(**values) for line in seen.lines)
        new = replace(seen.moved(weeks), lines=lines, status=status or seen.status)
        entering.save(self.workspace, new, seen)

    def retype(self, kind, place=0, **values):
        seen = master_data.records(self.workspace, KINDS[kind])[place]
        master_data.save(self.workspace, KINDS[kind], {**seen, **values}, seen)

    def span(self, retailer, sku, first, last, history="shipments"):
        return corrections.Span(history, retailer, sku, range(NOW + first, NOW + last + 1))

    def take_back(self, place=0):
        return corrections.take_back(self.workspace, corrections.applied(self.workspace)[place])

    @property
    def conflicts(self):
        return conflicts.waiting(self.workspace)

    def history(self, retailer, sku, kind="shipments"):
        """The units by weeks from now."""
        own = f"retailer = '{retailer}' AND sku = '{sku}'"
        rows = query(self.file, f"SELECT week, units FROM {kind} WHERE {own}")
        return {WEEKS[week]: units for week, units in rows}

    def planned(self):
        """The week and price off of each promotion that is not deleted."""
        sql = "SELECT promo_id, start, price_off FROM report_lines WHERE status != 'Deleted'"
        return {one: (WEEKS[start], off) for one, start, off in query(self.file, sql)}

    def rows(self, sql):
        return query(self.file, f"SELECT {sql}")


WEEKS = {str(monday(week)): week for week in range(-200, 200)}
