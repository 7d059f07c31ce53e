import pytest

from promotool.domain.offers import restated


@pytest.mark.parametrize(
    ("text", "depth", "then"),
    [
        ("Cola: 25% off", 25, "Cola: 12% off"),
        ("Cans 1 + 1 free", 50, "Cans 12% off"),
        ("2+1 gratis Limo", 33, "12% off Limo"),
        ("Tea, 3 for 2", 33.3, "Tea, 12% off"),
        ("Cola: second at half price", 25, "Cola: 12% off"),
        ("Thee 2e halve prijs", 25, "Thee 12% off"),
        ("Saft 20 % Rabatt", 20, "Saft 12% off"),
        ("Jus -30%", 30, "Jus 12% off"),
        ("Le 2ème à -50%", 25, "Le 12% off"),
    ],
)
def test_a_stated_discount_follows_the_price_off(text, depth, then):
    assert restated(text, depth) == text
    assert restated(text, 12) == then


@pytest.mark.parametrize(
    "text", ["Cheese 30%", "20% extra", "4 x 1.5 l", "3 for 2.99", "2 for 5", "W10-12%"]
)
def test_other_figures_stay(text):
    assert restated(text, 12) == text
