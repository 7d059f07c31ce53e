"""An untrained file with three finished promotions on the products of `flat_company`.

A (North) tripled both SKUs, had a plan, and is partly invoiced. B (South) sold half as much again,
and was invoiced for twice its terms. C (South) has no terms. D is to come, and E is a Draft.
"""

from flat_company import BASELINES, FLAT_FILES, import_text, monday

PEAKS = {
    ("North", "0001", -20): 300,
    ("North", "0002", -20): 120,
    ("South", "0001", -12): 150,
    ("South", "0002", -6): 80,
}
PROMOTIONS = (
    "promo_id,retailer,sku,start,status,price_off,mechanism,account_volume,rebate,fixed_cost,"
    "invoiced\n"
    f"A,North,0001,{monday(-20)},Final,25,=Cut,250,0.30,10,60\n"
    f"A,North,0002,{monday(-20)},Final,25,=Cut,100,0.20,,\n"
    f"B,South,0001,{monday(-12)},Final,,1+1 gratis,,0.50,,150\n"
    f"C,South,0002,{monday(-6)},Final,,=cut,,,,\n"
    f"D,North,0001,{monday(5)},Final,25,,,0.50,,\n"
    f"E,North,0002,{monday(6)},Draft,25,,,0.50,,\n"
)


def write_past_promotions(cli, file):
    sales = "retailer,sku,week,units\n" + "".join(
        f"{retailer},{sku},{monday(week)},{PEAKS.get((retailer, sku, week), usual)}\n"
        for retailer in ("North", "South")
        for sku, usual in BASELINES.items()
        for week in range(-40, 0)
    )
    texts = {"products": FLAT_FILES["products"], "sales": sales, "promotions": PROMOTIONS}
    for kind, text in texts.items():
        import_text(cli, file, kind, text)
    return file
