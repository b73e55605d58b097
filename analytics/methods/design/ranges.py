"""The sensible range of an input, and the refusal that states it."""

from dataclasses import dataclass

from process.rules.errors import Invalid


@dataclass(frozen=True)
class Range:
    """The values that an input may have. `unit` is shown after the bounds."""

    low: float
    high: float
    unit: str = ""
    excludes_high: bool = False

    def __str__(self) -> str:
        below = "below " if self.excludes_high else ""
        return f"from {self.low:,.12g} to {below}{self.high:,.12g} {self.unit}".rstrip()

    def check(self, **values: float) -> None:
        """Refuse the first value outside the range, by its name. NaN is outside every range."""
        for field, value in values.items():
            if not self.low <= value <= self.high or (self.excludes_high and value == self.high):
                raise Invalid(f"{value:.15g} is out of range. Give a value {self}.", field=field)


class CteRange(Range):
    """A range of CTEs, in 10⁻⁶/K. A value typed per kelvin would lie inside it, so is told apart by its size."""

    # The best low-expansion glass is specified to 0.007, and no adhesive reaches 0.001 per kelvin.
    SMALLEST = 0.001

    def check(self, **values: float) -> None:
        for field, value in values.items():
            if 0 < abs(value) < self.SMALLEST:
                advice = f"If so, type {value * 1e6:g}. Give a value {self}."
                raise Invalid(f"{value:g} looks like a CTE per kelvin. {advice}", field=field)
        super().check(**values)


SIZE = Range(0.001, 100_000, "mm")
POISSON = Range(0, 0.5, excludes_high=True)
STRESS = Range(0.0001, 10_000, "MPa")
PART_CTE = CteRange(-20, 300, "(in 10⁻⁶/K)")
ADHESIVE_CTE = CteRange(1, 2_000, "(in 10⁻⁶/K)")
