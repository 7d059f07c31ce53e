import pytest

from promotool.domain.packaging.content import KILOS, LITRES, parse_content


@pytest.mark.parametrize(
    ("text", "amount", "measure"),
    [
        ("1.5 l", 1.5, LITRES),
        ("1,5L", 1.5, LITRES),
        ("4 x 1.5 l", 6, LITRES),
        ("6×33cl", 1.98, LITRES),
        ("330 ml x 24", 7.92, LITRES),
        ("4 x 6 x 250 ml", 6, LITRES),
        ("6-pack 0.5 litres", 3, LITRES),
        ("12 fl. oz", 0.35488, LITRES),
        ("500 g", 0.5, KILOS),
        ("1.500 g", 1.5, KILOS),
        ("1.500 kg", 1.5, KILOS),
        ("16 OZ", 0.45359, KILOS),
        ("2 lbs", 0.90718, KILOS),
        ("64", 64, ""),
    ],
)
def test_a_packs_content_is_read_as_it_is_written(text, amount, measure):
    assert parse_content(text) == (pytest.approx(amount, rel=1e-4), measure)


@pytest.mark.parametrize(
    "text", ["", "Family", "20 bags", "0 l", "1.5 l + 33%", "1 1/2 l", "6 33 cl"]
)
def test_a_content_is_never_guessed(text):
    assert parse_content(text) is None
