"""Keeps landings within the catch limits, and settles what is owed for quota."""

from typing import TYPE_CHECKING

import numpy as np

from bionomic.agents.metiers import exposure
from bionomic.agents.quota import market
from bionomic.agents.quota.book import QuotaBook, look_up
from bionomic.agents.quota.offers import Offer
from bionomic.agents.quota.race import race
from bionomic.agents.rules import Allocation, CatchLimit, QuotaKey
from bionomic.base.arrays import Floats, Ints
from bionomic.base.errors import SolverError

if TYPE_CHECKING:
    from bionomic.agents.fleet import Fleet
    from bionomic.agents.model import FisheryModel


class QuotaOffice:
    """Each limit is spread evenly over the year's steps."""

    def __init__(self, model: "FisheryModel") -> None:
        self._model = model
        self.limits: list[CatchLimit] = []
        self.books: dict[QuotaKey, QuotaBook] = {}
        self._offers: list[Offer] = []
        self._met_share: Floats | float = 1.0

    def open_year(self, limits: list[CatchLimit]) -> None:
        if not limits and not self.limits:
            return
        model = self._model
        self.limits = limits
        self._books = [self.books.setdefault(limit.key, QuotaBook()) for limit in limits]
        self._amounts = np.array([limit.amount for limit in limits], dtype=float)
        self._columns: dict[Allocation, Ints] = {
            kind: np.flatnonzero([limit.key.allocation == kind for limit in limits])
            for kind in ("individual", "tradable", "derby")
        }
        bound = [f for f in model.fleets if any(f.name in limit.key.fleets for limit in limits)]
        self._offers = [Offer(fleet, limits, model.sea.stocks) for fleet in bound]
        for book in self._books:
            book.open_year()
        for fleet in model.fleets:
            fleet.business.lease_price = np.zeros(len(model.sea.stocks))
        self._announce([book.expected_price or 0.0 for book in self._books])

    def ration(self) -> None:
        """Cut each unit's share of this step until the catch will be within every limit.

        In an implicit scheme the catch depends on the step itself. So the shares are tried on
        the sea and handed out again, until what the units meet is what they counted on.
        """
        model, sea = self._model, self._model.sea
        biomass = sea.biomass(sea.state)
        for offer in self._offers:
            offer.open()
            offer.appraise(biomass * self._met_share, model.price_factor)
        self._hand_out_shares()
        for attempt in range(40):
            self._allot(1 - (1e-12 if attempt == 0 else min(1e-5 * 2**attempt, 1)))
            expected = self._counted()
            mortality = model.mortality()
            met = exposure(sea.step(sea.state, mortality)[1], mortality, biomass, sea.dt)
            for offer in self._offers:
                offer.appraise(met, model.price_factor)
            counted = self._counted()
            foreseen = (np.abs(counted - expected) <= 1e-4 * expected).all()
            if (counted <= self._amounts).all() and (foreseen or attempt >= 4):
                break
        else:
            raise SolverError(f"the catch could not be kept within its quota in year {model.year}")
        # A stock that collapses in one step is no guide to the next.
        self._met_share = np.clip(
            np.divide(met, biomass, out=met * 0 + 1, where=biomass > 0), 0.5, 2
        )
        spot_prices = zip(self._books, self._spot.tolist(), strict=True)
        self._announce([book.learn(spot, sea.dt) for book, spot in spot_prices])

    def _announce(self, expected_prices: list[float]) -> None:
        for offer in self._offers:
            offer.fleet.business.lease_price = offer.covers @ expected_prices

    def _counted(self) -> Floats:
        return np.sum([offer.counted().sum(axis=0) for offer in self._offers], axis=0)

    def _hand_out_shares(self) -> None:
        for q, (limit, book) in enumerate(zip(self.limits, self._books, strict=True)):
            if not book.shares and limit.key.allocation != "derby":
                bound = [offer for offer in self._offers if offer.bound[q]]
                book.hand_out({offer.fleet: offer.use[:, q] for offer in bound})

    def _allot(self, safety: float) -> None:
        """Each kind of limit only cuts shares further, so the earlier ones still hold."""
        allowance = self._amounts * safety
        self._spot = np.zeros(len(allowance))
        for offer in self._offers:
            offer.start_over()
            for q, limit in enumerate(self.limits):
                if limit.max_share < 1:
                    most = limit.max_share * allowance[q]
                    large = offer.share * offer.use[:, q] > most
                    offer.share[large] = most / offer.use[large, q]
        for kind, columns in self._columns.items():
            if len(columns) and kind == "individual":
                for offer in self._offers:
                    self._allot_own(offer, columns, allowance[columns])
            elif len(columns):
                self._allot_together(kind, columns, allowance[columns])
        for offer in self._offers:
            offer.fleet.units.rows["share"] = offer.share

    def _allot_own(self, offer: Offer, columns: Ints, allowance: Floats) -> None:
        fleet, units = offer.fleet, len(offer.share)
        books = [self._books[q] for q in columns]
        if fleet.settings.vessels:
            held = np.column_stack([book.reissue(fleet) for book in books])
            owners = np.arange(units + 1)
        else:
            held, owners = (
                np.array([[book.fleet_share(fleet) for book in books]]),
                np.array([0, units]),
            )
        offer.share, offer.over[:, columns] = race(
            *_table([offer], columns), held * allowance, owners
        )

    def _allot_together(self, kind: Allocation, columns: Ints, allowance: Floats) -> None:
        table = _table(self._offers, columns)
        if kind == "derby":
            share, over = race(*table, allowance[None, :], np.array([0, len(table[0])]))
        else:
            share, over, self._spot[columns] = market.clear(*table, allowance)
        first = 0
        for offer in self._offers:
            mine = slice(first, first + len(offer.share))
            offer.share, offer.over[:, columns], first = share[mine], over[mine], mine.stop

    def discards(self) -> Floats | float:
        """The yearly rate at which each stock is thrown back in this step."""
        return sum(offer.thrown_back() for offer in self._offers)

    def settle(self, price_factor: Floats) -> None:
        """Book over-quota catch, and pay the step's leases to the holders and the state."""
        dt = self._model.sea.dt
        used = {offer.fleet: offer.counted() * dt for offer in self._offers}
        for offer in self._offers:
            offer.book_excess(price_factor)
        for q, (limit, book, spot) in enumerate(
            zip(self.limits, self._books, self._spot, strict=True)
        ):
            users = {f: amounts[:, q] for f, amounts in used.items() if f.name in limit.key.fleets}
            for fleet, amounts in users.items():
                book.note_use(fleet, amounts)
            if spot > 0:
                paid = spot * sum(amounts.sum() for amounts in users.values())
                book.paid += paid
                dividend = paid * (1 - limit.auctioned)
                for fleet, amounts in users.items():
                    held = book.held_by(fleet)
                    fleet.units.rows["quota_cost"] += spot * amounts - dividend * held
                    fleet.ashore["quota_cost"] -= dividend * (book.fleet_share(fleet) - held.sum())

    def room(self, fleet: "Fleet") -> float:
        """How many vessels the fleet's individual quota could keep busy."""
        room = np.inf
        for offer in self._offers:
            for q in self._columns["individual"] if offer.fleet is fleet else ():
                if (wanted := offer.wish @ offer.use[:, q]) > 0:
                    held = self._books[q].fleet_share(fleet) * self._amounts[q]
                    room = min(room, fleet.marked_count * held / wanted)
        return room

    def shuts_out(self, fleet: "Fleet") -> bool:
        """Whether a fishery that binds this fleet is closed for the year."""
        return any(limit.amount == 0 and fleet.name in limit.key.fleets for limit in self.limits)

    def shares_of(self, fleet: str, numbers: Ints) -> dict[str, Floats]:
        """These vessels' shares of each quota in force that has holders, by its stocks."""
        return {
            " + ".join(limit.key.stocks): (1 - limit.auctioned) * look_up(shares[fleet], numbers)
            for limit in self.limits
            if fleet in (shares := self.books[limit.key].shares)
        }


def _table(offers: list[Offer], columns: Ints) -> tuple[Floats, Floats, Floats, Floats]:
    """These fleets' units as one list: their shares so far, use, margins and ways out."""
    return (
        np.concatenate([offer.share for offer in offers]),
        np.concatenate([offer.use.take(columns, axis=1) for offer in offers]),
        np.concatenate([offer.margin for offer in offers]),
        np.concatenate([offer.escape.take(columns, axis=1) for offer in offers]),
    )
