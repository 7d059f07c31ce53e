"""The discount that a description or a mechanism states, in English, Dutch, German or French.

The depth of a multi-buy is what a shopper saves who takes the whole offer: "3 for 2" is a third.
"""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from math import nan

from . import offer_words as words
from .offer_words import AMOUNT, BUY, COUNT, DEAL, FOR, GET, ITEMS, MONEY, NTH, OFF, PAY, TAKE, THEN

_POINTS_OF_ROUNDING = 1.5
"""A stated discount may be so many points off the real one, since prices are rounded."""
_TEXTS_KEPT = 4096
"""So many texts are remembered with their offer. A company has far fewer mechanisms."""


@dataclass(frozen=True)
class Offer:
    """A shopper takes `units`, and pays `regular_prices` times the regular price plus `money`."""

    units: float
    regular_prices: float
    money: float = 0.0

    @property
    def needs_regular_price(self) -> bool:
        return self.money != 0

    def depth(self, regular_price: float | None = None) -> float | None:
        """Return the discount in points, or None if it lacks a regular price or saves nothing."""
        paid = self.regular_prices
        if self.needs_regular_price:
            paid += self.money / regular_price if regular_price else nan
        return 100 * (self.units - paid) / self.units if 0 < paid < self.units else None


def _deal(text: str | None) -> Offer:
    """Return the offer on one unit that words of `DEAL` state. Without any, the unit is free."""
    if not text or re.fullmatch(words.FREE, text):
        return Offer(1, 0)
    if re.fullmatch(words.HALF, text):
        return Offer(1, 1 / 2)
    if re.search(words.PERCENT, text):
        return Offer(1, 1 - words.amount(text) / 100)
    return Offer(1, 0, words.amount(text))


def _buy_and_get(bought: str, got: str, deal: str | None = None) -> Offer:
    full, reduced, each = words.count(bought), words.count(got), _deal(deal)
    return Offer(full + reduced, full + reduced * each.regular_prices, reduced * each.money)


def _buy_and_get_in_all(bought: str, got: str) -> Offer:
    """Return the offer of "buy 2 get 3", which is three in all, or of "buy 2 get 1"."""
    is_total = words.count(got) > words.count(bought)
    return _take_and_pay(got, bought) if is_total else _buy_and_get(bought, got)


def _bare_sum(bought: str, got: str) -> Offer | None:
    """Return the offer of "2+1". A rising pair such as "3+6" is a name or a list."""
    return _buy_and_get(bought, got) if int(got) <= int(bought) else None


def _nth(nth: str, deal: str) -> Offer:
    return _buy_and_get(str(words.place(nth) - 1), "1", deal)


def _take_and_pay(taken: str, paid: str) -> Offer:
    return Offer(words.count(taken), words.count(paid))


def _so_many_for(taken: str, price: str) -> Offer:
    """Return the offer of "3 for 2", which is units, or of "2 for 5" or "6 for 2", in money."""
    units = words.count(taken)
    if re.fullmatch(COUNT, price) and units / 2 <= words.count(price) < units:
        return _take_and_pay(taken, price)
    return Offer(units, 0, words.amount(price))


def _money_off(amount: str, taken: str | None = None) -> Offer:
    units = words.count(taken or "1")
    return Offer(units, units, -words.amount(amount))


def _was_and_now(was: str, now: str) -> Offer:
    return Offer(1, words.amount(now) / (words.amount(was) or nan))


_DEAL = rf"(?P<deal>{DEAL})"
_BOUGHT = rf"(?P<bought>{COUNT}){ITEMS}"
_GOT = rf"(?P<got>{COUNT}){ITEMS}"
_TAKEN = rf"(?P<taken>{COUNT}){ITEMS}"
_PAID = rf"(?P<paid>{COUNT})"
_WAS = rf"(?P<was>{AMOUNT})"
_NOW = rf"(?P<now>{AMOUNT})"

_SHAPES: tuple[tuple[str, Callable[..., Offer | None]], ...] = (
    # "2e halve prijs", "3rd free", "-50% sur le 2ème"
    (rf"(?P<nth>{NTH}){ITEMS}:? {_DEAL}", _nth),
    (rf"{_DEAL} (?:{words.ON} )?(?P<nth>{NTH}){ITEMS}(?! ?[a-z])", _nth),
    # "buy 2 get 1 free", "1 acheté = 1 offert", "1+1 gratis", "B2G1", "BOGOF"
    (rf"{BUY} {_BOUGHT}{THEN}(?:{GET} )?{_GOT} {_DEAL}", _buy_and_get),
    (rf"{_BOUGHT} {BUY}{THEN}(?:{GET} )?{_GOT} {_DEAL}", _buy_and_get),
    (rf"{_BOUGHT} ?(?:\+|plus) ?{_GOT} ?{_DEAL}", _buy_and_get),
    (rf"b(?P<bought>[1-9o])g(?P<got>[1-9o])(?:f|ff| ?{_DEAL})?", _buy_and_get),
    (rf"{BUY} {_BOUGHT}{THEN}{GET} (?P<got>{COUNT})(?! {OFF})", _buy_and_get_in_all),
    (rf"{words.NO_LABEL}(?P<bought>[1-9]|1[0-2]) ?\+ ?(?P<got>[1-9])", _bare_sum),
    (
        rf"{_TAKEN},? {words.OF_WHICH} (?P<free>{COUNT}) {words.FREE}",
        lambda taken, free: Offer(words.count(taken), words.count(taken) - words.count(free)),
    ),
    # "Nimm 3 zahl 2", "3 halen 2 betalen", "3 pour le prix de 2", "3=2"
    (rf"{TAKE} {_TAKEN}{THEN}{PAY} {_PAID}", _take_and_pay),
    (rf"{_TAKEN} {TAKE}{THEN}{_PAID} {PAY}", _take_and_pay),
    (rf"{PAY} {_PAID}{THEN}{TAKE} {_TAKEN}", _take_and_pay),
    (rf"{_PAID} {PAY}{THEN}{_TAKEN} {TAKE}", _take_and_pay),
    (rf"{_TAKEN} ?(?:{words.FOR_THE_PRICE_OF}|=) ?{_PAID}", _take_and_pay),
    # "van 2,99 voor 1,99", "1,99 statt 2,99"
    (rf"{words.WAS} {_WAS},? (?:{words.NOW}|{FOR}) {_NOW}", _was_and_now),
    (rf"(?P<now>{MONEY}) {words.INSTEAD_OF} {_WAS}", _was_and_now),
    # "3 for 2", "2 for 2.00", "2/$5"
    (rf"{_TAKEN}[ -]?{FOR}[ -]?(?:{words.NOW} )?(?P<price>{AMOUNT}|{COUNT})", _so_many_for),
    (rf"(?P<taken>[2-9]|10) ?(?:/|{words.PIECES}) ?(?P<price>{MONEY})", _so_many_for),
    # "half price", "a third off", "25% off", "korting 25%", "-25%"
    (rf"(?P<text>{words.HALF})", _deal),
    (r"1/(?P<parts>[3-5]) off", lambda parts: Offer(int(parts), int(parts) - 1)),
    (r"(?:(?:a|one) )?third off|save (?:a third|1/3)", lambda: Offer(3, 2)),
    (rf"(?P<text>{words.PERCENT_OFF})", _deal),
    # "buy 2 save £1", "50p off", "nur 0,99"
    (rf"(?:{BUY} {_TAKEN}{THEN}(?:{GET} )?)?(?P<amount>{MONEY}) {OFF}", _money_off),
    (rf"(?:{BUY} {_TAKEN}{THEN})?(?:{words.SAVE}:? |^- ?)(?P<amount>{MONEY})", _money_off),
    (rf"(?P<text>(?:{words.NOW}|^{FOR}) {MONEY})", _deal),
)
"""Each pattern has the function that reads its groups. The first one that fits counts."""


@cache
def patterns() -> list[tuple[re.Pattern[str], Callable[..., Offer | None]]]:
    """Compile the shapes on first use, which keeps that time out of the program's start."""
    return [(re.compile(f"{words.START}(?:{shape}){words.END}"), read) for shape, read in _SHAPES]


@lru_cache(_TEXTS_KEPT)
def _find(text: str) -> tuple[Offer, str] | None:
    """Return the offer in a text, and the words that state it."""
    letters = list(re.finditer(r"(?<=\S)\s+(?=\S)|\S", text))
    plain = "".join(map(_plain, (letter[0] for letter in letters)))
    if re.search(words.UP_TO, plain):
        return None
    for pattern, read in patterns():
        if (found := pattern.search(plain)) and (offer := read(**found.groupdict())):
            return offer, text[letters[found.start()].start() : letters[found.end() - 1].end()]
    return None


def _plain(letter: str) -> str:
    """Return one lower-case letter without its accent, or one space for any white space."""
    return " " if letter.isspace() else unicodedata.normalize("NFD", letter.lower())[0]


def offer_in(text: object) -> Offer | None:
    """Return the offer that a text states. A blank, be it None or NaN, states none."""
    found = _find(text) if isinstance(text, str) and text else None
    return found[0] if found else None


def stated_depth(text: object, regular_price: float | None = None) -> float | None:
    """Return the discount in points that a text states. "2 for 2.00" needs the regular price."""
    offer = offer_in(text)
    return offer.depth(regular_price) if offer else None


def contradiction(text: str, depth: float, regular_price: float | None = None) -> str:
    """Return the words of a text that state another discount than `depth`, or ""."""
    if (found := _find(text)) is None:
        return ""
    offer, phrase = found
    stated = offer.depth(regular_price)
    return phrase if stated is not None and abs(stated - depth) > _POINTS_OF_ROUNDING else ""


def multi_buy(text: str, depth: float) -> str:
    """Return in a few letters the multi-buy that a text states: "1+1", "3 for 2" or "2nd ½".

    It is "" for any other offer, and for one that contradicts a `depth` above 0.
    """
    if not (found := _find(text)) or (depth > 0 and contradiction(text, depth)):
        return ""
    (offer, phrase), taken, paid = found, round(found[0].units), found[0].regular_prices
    if taken < 2 or paid >= taken:
        return ""
    if offer.needs_regular_price:
        return "" if paid else f"{taken} for {offer.money:.2f}".removesuffix(".00")
    if paid == round(paid):
        is_sum = "+" in phrase or 2 * paid == taken
        return f"{paid:g}+{taken - paid:g}" if is_sum else f"{taken} for {paid:g}"
    if (saved := taken - paid) > 1:
        return ""
    nth = {2: "2nd", 3: "3rd"}.get(taken, f"{taken}th")
    return f"{nth} ½" if saved == 1 / 2 else f"{nth} {saved:.0%}"


def restated(text: str, depth: float, regular_price: float | None = None) -> str:
    """Return the text with this discount in place of another that it states."""
    wrong, right = contradiction(text, depth, regular_price), f"{round(depth, 1):g}% off"
    return text.replace(wrong, right if depth else "no discount", 1) if wrong else text
