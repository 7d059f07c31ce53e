-- A DP total typed in the demand plan, in the units of the shipments. `promotions` is JSON: the
-- part of it that each of the SKU's promotions had then. Any other promotion comes on top.
CREATE TABLE overrides (
    retailer TEXT NOT NULL REFERENCES retailers,
    sku TEXT NOT NULL REFERENCES products,
    week TEXT NOT NULL,
    units REAL NOT NULL CHECK (units >= 0),
    promotions TEXT NOT NULL DEFAULT '{}',
    PRIMARY KEY (retailer, sku, week)
) WITHOUT ROWID;

CREATE INDEX changes_by_subject ON changes (subject, action_id);

-- Each retailer's weekly figures as a NumPy archive, so that the demand plan opens at once. They
-- hold while `revision` is the retailer's, and `edited` the last action that edited a line there.
CREATE TABLE plan_figures (
    retailer TEXT PRIMARY KEY REFERENCES retailers ON DELETE CASCADE,
    revision INTEGER,
    edited INTEGER NOT NULL,
    first_week TEXT NOT NULL,
    last_week TEXT NOT NULL,
    body BLOB NOT NULL
);

-- The whole plan as it stood at an export, from which later changes are explained.
CREATE TABLE snapshot_plans (
    export_id INTEGER PRIMARY KEY REFERENCES exports ON DELETE CASCADE,
    body BLOB NOT NULL
);
