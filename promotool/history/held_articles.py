"""Which series are displays or mixed packs of which others."""

from dataclasses import dataclass

from promotool.domain.arrays import Flags, Floats, Ints, find

from .catalogue import Catalogue


@dataclass(frozen=True)
class HeldArticles:
    """An entry for each pack and each article in it that has a series at the same retailer."""

    pack: Ints
    article: Ints
    quantity: Floats

    @classmethod
    def of(cls, catalogue: Catalogue, items: Ints) -> "HeldArticles":
        """Link the series, which are given as their `items`."""
        pack, skus, quantity = catalogue.packs.contents(catalogue.label("sku", items))
        article = find(catalogue.items(catalogue.label("retailer", items[pack]), skus), items)
        return cls(pack, article, quantity).only((article >= 0) & (article != pack))

    def only(self, kept: Flags) -> "HeldArticles":
        return HeldArticles(self.pack[kept], self.article[kept], self.quantity[kept])
