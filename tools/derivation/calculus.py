"""Two non-commuting derivatives of series, reduced by equations of motion."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial

from .polynomial import Poly, Ring
from .series import Jet, Series, Slot, present, replaced, total

BackgroundRule = Callable[[str, int], Poly]


class Calculus:
    """The derivatives d0 and d1 of a frame, with ``[d0, d1] = p d0 + q d1``.

    A jet is ``d1**second d0**first field``. A rule gives one jet in terms of others, and with it
    all of that jet's derivatives. Results hold only jets that no rule determines.
    """

    def __init__(
        self, ring: Ring, commutator: tuple[Poly, Poly], background: BackgroundRule
    ) -> None:
        """Start without rules. ``background(name, direction)`` differentiates a generator."""
        self.ring = ring
        self._commutator = commutator
        self._background = background
        self._rules: dict[tuple[Slot, Jet], Series] = {}
        self._derivatives: dict[tuple[Slot, Jet, int], Series] = {}

    def field(self, slot: Slot, name: str, first: int = 0, second: int = 0) -> Series:
        """Return a jet as it stands, whether or not a rule determines it."""
        return Series.of(self.ring, slot, Jet(name, first, second))

    def add_rule(self, slot: Slot, jet: Jet, value: Series) -> None:
        """Eliminate a jet from all later results."""
        self._rules[slot, jet] = value
        self._derivatives.clear()

    def impose(self, equation: Series, slot: Slot, jet: Jet) -> None:
        """Solve ``equation = 0`` for a jet and make that a rule."""
        self.add_rule(slot, jet, self.normal(equation).solve_for(slot, jet))

    def integrability(self, slot: Slot, name: str) -> Series:
        """Return the condition that the rules for both derivatives of a field agree."""
        along = [self.derive(self.field(slot, name), direction) for direction in (0, 1)]
        p, q = self._commutator
        return self.derive(along[1], 0) - self.derive(along[0], 1) - along[0] * p - along[1] * q

    def normal(self, series: Series) -> Series:
        """Apply the rules to a series without harmonics."""
        for slot in Slot:
            series = series.substitute(slot, partial(self._value, slot))
        return series

    def insert(self, series: Series, slot: Slot, fields: Mapping[str, Series]) -> Series:
        """Replace fields of one mode by expressions, and their jets by derivatives of those."""

        def value(jet: Jet) -> Series | None:
            if jet.field not in fields:
                return None
            result = fields[jet.field]
            for direction in [0] * jet.first + [1] * jet.second:
                result = self.derive(result, direction)
            return result

        return series.substitute(slot, value)

    def derive_background(self, poly: Poly, direction: int) -> Poly:
        """Differentiate a background coefficient."""
        used = {i for exponents in poly for i, e in enumerate(exponents) if e}
        rates = ((i, self._background(self.ring.symbols[i].name, direction)) for i in used)
        return sum((poly.diff(i) * rate for i, rate in rates if rate), self.ring.zero)

    def derive(self, series: Series, direction: int) -> Series:
        """Differentiate a series whose jets no rule determines."""
        terms = []
        for factors, poly in series.terms.items():
            terms.append((factors, self.derive_background(poly, direction)))
            for slot, jet in present(factors):
                rate = self._derive_jet(slot, jet._replace(spin=0), direction)
                for new_factors, coefficient in rate.terms.items():
                    new = new_factors[slot]
                    assert new is not None, "a rule must be linear in its own mode"
                    spun = new._replace(spin=jet.spin)
                    terms.append((replaced(factors, slot, spun), poly * coefficient))
        return Series(self.ring, terms)

    def _has_rule_within(self, slot: Slot, name: str, first: int, second: int) -> bool:
        lower = (Jet(name, i, j) for i in range(first + 1) for j in range(second + 1))
        return any((slot, jet) in self._rules for jet in lower)

    def _value(self, slot: Slot, jet: Jet) -> Series:
        """Return the normal form of a jet."""
        name, first, second, _ = jet
        if (slot, jet) in self._rules:
            return self.normal(self._rules[slot, jet])
        if self._has_rule_within(slot, name, first, second - 1):
            return self.derive(self._value(slot, Jet(name, first, second - 1)), 1)
        if not self._has_rule_within(slot, name, first - 1, second):
            return Series.of(self.ring, slot, jet)
        earlier = self._value(slot, Jet(name, first - 1, second))
        if second == 0:
            return self.derive(earlier, 0)
        p, q = self._commutator  # rules have at most one d1, so here second == 1
        return self.derive(earlier, 0) - self._value(slot, Jet(name, first)) * p - earlier * q

    def _derive_jet(self, slot: Slot, jet: Jet, direction: int) -> Series:
        key = slot, jet, direction
        if key not in self._derivatives:
            name, first, second, _ = jet
            if direction == 1:
                result = self._value(slot, Jet(name, first, second + 1))
            elif second == 0:
                result = self._value(slot, Jet(name, first + 1))
            else:
                p, q = self._commutator
                inner = self._derive_jet(slot, Jet(name, first, second - 1), 0)
                parts = [self.derive(inner, 1), inner * p, Series.of(self.ring, slot, jet) * q]
                result = total(self.ring, parts)
            self._derivatives[key] = result
        return self._derivatives[key]
