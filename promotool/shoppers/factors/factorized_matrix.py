"""A table of items by households that is a sum of inner products, as in equations 5 and 8."""

from dataclasses import dataclass, field

from ..panel.category import Floats
from .variational import Prior, Values

EVERY = slice(None)


@dataclass(frozen=True)
class FactorizedMatrix:
    """A sum of products of a household side and an item side.

    Each side is the name of an unknown, or an array of observables.
    """

    households: int
    items: int
    products: list[tuple[str | Floats, str | Floats]] = field(default_factory=list)
    priors: dict[str, Prior] = field(default_factory=dict)

    def add_latent(self, household: str, item: str, dimensions: int, sd: float) -> None:
        """Add a product of two unknowns. Only the items' prior is learnt, as there is one scale."""
        if dimensions:
            self.priors[household] = Prior((self.households, dimensions), 1.0, by_household=True)
            self.priors[item] = Prior((self.items, dimensions), sd, learnt=True)
            self.products.append((household, item))

    def add_by_item(self, name: str, of_households: Floats, sd: float, learnt: bool = True) -> None:
        """Add each item's unknown weights on what is known of the households."""
        self.priors[name] = Prior((self.items, of_households.shape[1]), sd, learnt=learnt)
        self.products.append((of_households, name))

    def add_by_household(self, name: str, of_items: Floats, sd: float) -> None:
        """Add each household's unknown weights on what is known of the items."""
        shape = self.households, of_items.shape[1]
        self.priors[name] = Prior(shape, sd, by_household=True, learnt=True)
        self.products.append((name, of_items))

    def at(self, values: Values, rows: slice = EVERY) -> Floats:
        """Return the table at these values of the unknowns, as items by households in `rows`."""
        (household, item), *others = self._sides(values, rows)
        return sum((items @ households.T for households, items in others), item @ household.T)

    def gradient(self, values: Values, rows: slice, by_cell: Floats) -> Values:
        """Return the gradient by each unknown, given the gradient by each cell of the table."""
        found = {}
        for names, (household, item) in zip(self.products, self._sides(values, rows), strict=True):
            if isinstance(names[0], str):
                found[names[0]] = by_cell.T @ item
            if isinstance(names[1], str):
                found[names[1]] = by_cell @ household
        return found

    def _sides(self, values: Values, rows: slice) -> list[tuple[Floats, Floats]]:
        return [
            (
                values[household] if isinstance(household, str) else household[rows],
                values[item] if isinstance(item, str) else item,
            )
            for household, item in self.products
        ]
