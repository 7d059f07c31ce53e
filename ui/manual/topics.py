"""The links to the pages of the manual that the window opens."""

CONTENTS = "README.md"
KEYS = "keys.md"

TOPICS = {
    "start": "importing.md",
    "demand_plan": "demand-plan.md",
    "overview": "reviewing.md",
    "promotion": "reviewing.md#what-will-this-promotion-ship",
    "sku": "reviewing.md#why-is-the-forecast-what-it-is",
    "calendar": "calendar.md",
    "budgets": "budgets.md",
    "calendar_proposal": "budgets.md#how-do-i-get-a-calendar-proposed",
    "exports": "exporting.md#what-did-we-send-last-month",
    "accuracy": "accuracy.md",
    "results": "results.md",
    "models": "models.md",
    "data": "data.md",
    "change_log": "data.md#who-changed-this-and-when",
    "shoppers": "shoppers.md",
    "data_check": "data-check.md",
    "adding_profile": "models.md",
    "copying": "entering.md#how-do-i-change-delete-or-copy-one",
    "declaring_pair": "models.md#which-skus-take-sales-from-each-other",
    "deleting_history": "data.md#how-do-i-delete-weeks-that-should-not-be-there",
    "excluding": "accuracy.md#where-did-it-go-most-wrong",
    "excluding_weeks": "data.md#how-do-i-keep-a-stock-out-or-a-strike-out-of-the-forecast",
    "exporting": "exporting.md",
    "go_to": KEYS,
    "in_bulk": "entering.md#how-do-i-change-many-at-once",
    "importing": "importing.md#how-do-i-bring-in-one-file",
    "importing_files": "importing.md#what-do-i-do-each-week",
    "conflicts": "importing.md#i-changed-something-and-so-did-the-file-which-counts",
    "past_imports": "importing.md#how-do-i-take-an-import-back",
    "profiles": "../export-profiles.md",
    "promotion_dialog": "entering.md",
    "record": "data.md#how-do-i-add-or-change-a-product-or-a-retailer",
    "renaming": "data.md#a-code-has-changed-or-one-retailer-is-in-twice-what-now",
    "restoring": "importing.md#how-do-i-go-back-to-a-backup",
    "what_if": "what-if.md",
}
"""The link that F1 opens, relative to docs/manual, by the name of a screen's or dialog's form."""
