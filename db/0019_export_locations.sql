-- A figure in the ERP is also known by its location: a warehouse's code, or the profile's constant.
-- In earlier exports it is empty, and their `layout` has the constant.
CREATE TABLE located_figures (
    export_id INTEGER NOT NULL REFERENCES exports,
    customer TEXT NOT NULL,
    article TEXT NOT NULL,
    location TEXT NOT NULL,
    day TEXT NOT NULL,
    quantity INTEGER NOT NULL,
    PRIMARY KEY (export_id, customer, article, location, day)
) WITHOUT ROWID;
INSERT INTO located_figures SELECT export_id, customer, article, '', day, quantity FROM export_figures;
DROP TABLE export_figures;
ALTER TABLE located_figures RENAME TO export_figures;

-- The export wrote over every coming figure that earlier ones had sent to the same forecast, so
-- those need not be read to know what the ERP holds.
ALTER TABLE exports ADD COLUMN covers_earlier INTEGER NOT NULL DEFAULT FALSE;

-- Which exports went to the same forecast is read from their layouts.
ALTER TABLE exports DROP COLUMN destination;
