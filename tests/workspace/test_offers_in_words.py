"""A line that gives only its offer is planned as if it gave the percentage."""

import pandas as pd
from flat_company import import_text, monday

from promotool.workspace import Workspace
from promotool.workspace.promotions import calendar


def test_the_forecast_and_the_calendar_take_the_depth_from_the_words(cli, flat_file, tmp_path):
    lines = (
        "promo_id,retailer,sku,start,status,price_off,regular_price,mechanism\n"
        f"W1,South,0002,{monday(2)},Final,25,2.00,\n"
        f"W2,South,0002,{monday(10)},Final,,2.00,2e halve prijs\n"
        f"W3,South,0002,{monday(18)},Final,,2.00,2 for 3.00\n"
    )
    import_text(cli, flat_file, "promotions", lines)
    out = tmp_path / "forecast.csv"
    cli("forecast", flat_file, "--from", monday(0), "--weeks", 20, "--out", out)
    weeks = pd.read_csv(out, dtype={"sku": str}).query("retailer == 'South' and sku == '0002'")
    given, *worded = weeks.set_index("week")["consumer"][[str(monday(n)) for n in (2, 10, 18)]]
    assert given > 40 and worded == [given, given]
    with Workspace.open(flat_file) as workspace:
        depths = {one.promo_id: one.price_off for one in calendar.read(workspace).bookings}
    assert depths["W2"] == depths["W3"] == 25
