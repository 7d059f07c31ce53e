-- Each import, and what it takes to undo it. `journal` holds the cells that it wrote and what they
-- were before, packed by store/import_journal.py. It is NULL for an old or undone import.
CREATE TABLE imports (
    id INTEGER PRIMARY KEY REFERENCES actions,
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    added INTEGER NOT NULL,
    replaced INTEGER NOT NULL,
    new_names TEXT NOT NULL, -- JSON: the retailers and SKUs that came with it
    undone_in INTEGER REFERENCES actions,
    journal BLOB
);

-- The import that last listed each line. A list that comes again replaces only its own lines.
CREATE TABLE imported_lines (
    promo_id TEXT NOT NULL,
    sku TEXT NOT NULL,
    action_id INTEGER NOT NULL REFERENCES actions,
    PRIMARY KEY (promo_id, sku),
    FOREIGN KEY (promo_id, sku) REFERENCES lines ON DELETE CASCADE
) WITHOUT ROWID;

INSERT INTO imported_lines
SELECT promo_id, sku, created_in
FROM lines
JOIN trails USING (promo_id)
JOIN actions ON actions.id = created_in
WHERE label LIKE 'Import %' AND NOT EXISTS (
    SELECT 1 FROM changes
    WHERE changes.promo_id = lines.promo_id AND subject = 'lines' AND old IS NULL
        AND json_extract(key, '$.sku') = lines.sku
);

-- The files that Refresh reads again. A path inside the promo file's folder is relative to it.
CREATE TABLE import_sources (
    path TEXT NOT NULL,
    sheet TEXT NOT NULL,
    kind TEXT NOT NULL,
    answers TEXT NOT NULL, -- JSON: the options that it was read with
    fingerprint TEXT NOT NULL, -- of its contents at the time
    action_id INTEGER NOT NULL REFERENCES imports,
    stopped INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (path, sheet, kind)
) WITHOUT ROWID;
