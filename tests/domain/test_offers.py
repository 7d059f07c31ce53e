import pytest

from promotool.domain.offers.drivers import contradicting_words, price_off
from promotool.domain.offers.stated_discount import restated, stated_depth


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


WITHOUT_A_PRICE = {
    50: "1+1 gratis|1 + 1|1+1 GRATIS!|1plus1 gratis|BOGOF|BOGO|B1G1|Buy one, get one free|2 for 1|"
    "two for one|2-for-1|2 halen, 1 betalen|2e gratis|Half price|halve prijs|zum halben Preis|"
    "moitié prix|1 acheté = 1 offert|2+2 gratis|1/2 price|le 2e offert|2 für 1|Cola 1+1 week 12",
    100 / 3: "3 for 2|3for2|3 voor 2|3 halen 2 betalen|buy 2 get 1 free|Nimm 3 zahl 2|2+1|B2G1|"
    "Nimm 3, bezahle 2|3 pour 2|3 pour le prix de 2|3 zum Preis von 2|3 for the price of 2|3=2|"
    "2 achetés, le 3ème offert|2 achetés + 1 gratuit|3e gratis|Buy two get the third free|1/3 off|"
    "buy 3 pay 2|koop 2, krijg 1 gratis|2 kaufen, 1 gratis|lot de 3 dont 1 offert|buy 2 get 3|"
    "drie halen, twee betalen|jeder 3. Artikel gratis|a third off|Any 3 for 2|haal 3 betaal 2",
    25: "2e halve prijs|2e  HALVE\u00a0PRIJS|2de aan halve prijs|tweede voor de halve prijs|25%|"
    "le 2ème à -50%|Le 2eme a moitie prix|-50% sur le 2ème|2nd half price|second at 50% off|"
    "buy 1 get 1 half price|Buy one get one 50% off|BOGO 50%|BOGOHP|2. Artikel zum halben Preis|"
    "50% korting op de 2e|2e artikel 50% korting|50% off the second item|4 for 3|3+1 gratis|"
    "25% off|25 % Rabatt|25% korting|korting 25%|Save 25%|-25%|25% de remise immédiate|"
    "25% günstiger|buy 2 get 25% off|van 2,00 voor 1,50|was £4 now £3|"
    "25 procent korting|1,50 statt 2,00|3 € au lieu de 4 €",
    60: "2+3 gratis",
    35: "2ème à -70%|2e 70% korting",
    100 / 6: "5+1 gratis|10+2 free|3e halve prijs|buy 2 get 1 half price",
}
AT_A_REGULAR_PRICE_OF_TWO = {
    50: "2 for 2.00|2 for £2|2 voor € 2,-|2 für 2 Euro|3 for 3|€1 off|1 euro korting|nu 1,00",
    25: "2 for 3|2 pour 3€|2 stuks voor 3,00|2/$3|50p off|save 0.50|0,50 € de réduction|nur 1,50|"
    "2e voor 1 euro|buy 2 save £1|-€0.50|3 pour 4€50|2 stuks 3.00",
}


def _cases(texts_by_depth):
    return {text: depth for depth, texts in texts_by_depth.items() for text in texts.split("|")}


def test_an_offer_in_words_is_a_depth():
    cases = _cases(WITHOUT_A_PRICE)
    assert {text: stated_depth(text) for text in cases} == pytest.approx(cases)


def test_an_offer_in_money_needs_the_regular_price():
    cases = _cases(AT_A_REGULAR_PRICE_OF_TWO)
    assert {text: stated_depth(text, 2.0) for text in cases} == pytest.approx(cases)
    assert [text for text in cases if stated_depth(text)] == []


def test_other_words_and_figures_are_no_offer():
    texts = (
        "20% fat|6 x 33cl|2+ years|Type 1+2|Type 2+1|Omega 3+6|Week 2+1|-30% sugar|20% extra free|"
        "2 for 1 week|2 for 5.00|up to 50% off|Multi-buy|second display free-standing|"
        "3 in 1|2026-12-1+1|1+1+1|100% juice|0% off|Gluten free|2 free-range eggs|2 + 1.5 l|"
        "2nd placement|Free 2nd display|nur 1,50 l|10-20%|Method 2|0+0|was 0 now 0|2 for 0| "
    )
    assert [text for text in texts.split("|") if stated_depth(text, 2.0)] == []


@pytest.mark.parametrize(
    ("values", "depth", "wrong"),
    [
        ({}, 50, ""),
        ({"price_off": 49.0}, 49, ""),
        ({"price_off": 25.0}, 25, "1+1 gratis"),
        ({"price_off": 0.0}, 0, "1+1 gratis"),
        ({"regular_price": 2.0, "promo_price": 1.5}, 25, "1+1 gratis"),
        ({"regular_price": 2.0, "promo_price": 2.0}, 50, ""),
        ({"mechanism": "2 for 3.00", "regular_price": 2.0, "promo_price": 3.0}, 25, ""),
        ({"mechanism": "2 for 3.00", "regular_price": 2.0, "price_off": 40.0}, 40, "2 for 3.00"),
        ({"mechanism": "2 for 3.00"}, None, ""),
    ],
)
def test_a_percentage_wins_over_the_prices_and_these_over_the_words(values, depth, wrong):
    line = {"mechanism": "Cola 1+1 gratis"} | values
    assert (price_off(line), contradicting_words(line)) == (depth, wrong)
