"""One measured value with its reference and its target, printed as a row of a Markdown table."""
from dataclasses import dataclass


@dataclass
class Figure:
    measure: str
    value: float
    unit: str = ""
    reference: str = ""
    reference_value: float = 0
    # The target. It applies to value / reference_value if there is a reference, else to value.
    at_most: float | None = None
    at_least: float | None = None

    @property
    def compared(self) -> float:
        return self.value / self.reference_value if self.reference else self.value

    @property
    def is_met(self) -> bool:
        return ((self.at_most is None or self.compared <= self.at_most) and
                (self.at_least is None or self.compared >= self.at_least))

    def _amount(self, value: float) -> str:
        digits = 0 if value >= 100 or value == int(value) else 1
        return f"{value:,.{digits}f} {self.unit}".rstrip()

    def _target(self) -> str:
        bound, words = ((self.at_most, "at most") if self.at_most is not None else
                        (self.at_least, "at least"))
        if bound is None:
            return ""
        amount = f"{bound:g} ×" if self.reference else self._amount(bound)
        return f"{words} {amount}: {'met' if self.is_met else '**missed**'}"

    def __str__(self) -> str:
        beside = f"{self.reference}: {self._amount(self.reference_value)}" if self.reference else ""
        ratio = f"{self.compared:.2f} ×" if self.reference else ""
        cells = self.measure, self._amount(self.value), beside, ratio, self._target()
        return f"| {' | '.join(cells)} |"


HEADING = "| Measure | anrd | Beside | Ratio | Target |\n|---|---|---|---|---|"
