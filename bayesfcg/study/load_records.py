"""A history from a file: how many cycles it holds, and at what rate its times show them to come."""

from dataclasses import dataclass

from bayesfcg.errors import remark, unsafe
from bayesfcg.io.loads.times import DAY, HOUR, Duration
from bayesfcg.io.usage import Usage

AGREEMENT = 1.1  # the factor within which two rates are the same


@dataclass(frozen=True)
class CountedRecord:
    """A file's readings, the cycles that were counted in them, and how long they last if that is known."""

    name: str
    readings: int
    cycles: float
    duration: Duration | None

    @property
    def cycles_per(self) -> dict[str, float]:
        """The cycles in an hour of such service, and in a day of nothing else."""
        if self.duration is None:
            return {}
        return {unit: self.cycles * seconds / self.duration.covered for unit, seconds in (("hour", HOUR), ("day", DAY))}

    @property
    def is_of_the_calendar(self) -> bool:
        """Whether it lasts a day or more, and so has the part's rests in it."""
        return self.duration is not None and self.duration.span >= 0.999 * DAY

    @property
    def length(self) -> str:
        """The duration in words."""
        if self.duration is None:
            return ""
        seconds = self.duration.covered
        for unit, size in (("days", DAY), ("hours", HOUR), ("minutes", 60.0)):
            if round(seconds / size, 2) >= 2:
                return f"{seconds / size:.4g} {unit}"
        return f"{seconds:.4g} seconds"

    @property
    def summary(self) -> str:
        """The start of a sentence."""
        return f"{self.name}: rainflow counting finds {self.cycles:,.0f} whole cycles in its {self.length}"

    def on_deriving(self) -> str:
        """The note for a study that takes its usage from the record."""
        rates = " and ".join(f"{_rounded(cycles)} in each {unit}" for unit, cycles in self.cycles_per.items())
        advice = "The part is taken to be in such service all the time; if it is not, give cycles_per under [usage]."
        return remark("usage-derived", f"{self.summary}, which gives {rates}. {advice}")

    def on_disagreeing(self, usage: Usage) -> list[str]:
        """A warning if the study has another rate.

        The part may have rested in the record's gaps, or after a short record that the study agrees with by the hour.
        """
        for unit, own in self.cycles_per.items():
            least = own
            if unit == "day" and self.duration:
                rests = usage.find("hour") and not self.is_of_the_calendar
                least = 0.0 if rests else self.cycles * DAY / self.duration.span
            if (given := usage.find(unit)) and not least / AGREEMENT <= given <= own * AGREEMENT:
                return [self._disagreement(unit, own, given)]
        return []

    def _disagreement(self, unit: str, own: float, given: float) -> str:
        said = (
            f"{self.summary}, which is {_rounded(own)} in each {unit}, but [usage] gives {_rounded(given)}. "
            f"A life is in counted cycles, so it comes out {max(own / given, given / own):.3g} times too "
            f"{'long' if own > given else 'short'} in time. To go by the record, write cycles_per = "
            f"{{ {unit} = {own:.4g} }}."
        )
        if own > given:
            said += " If its small cycles are noise, give the load a gate."
        if own > given and unit == "day" and not self.is_of_the_calendar:
            both = f"hour = {self.cycles_per['hour']:.4g}, day = {given:.4g}"
            said += f" If the part runs for only {24 * given / own:.2g} hours a day, write cycles_per = {{ {both} }}."
        return unsafe("usage-disagrees", said)


def _rounded(cycles: float) -> str:
    return f"{cycles:,.0f}" if cycles >= 1e3 else f"{cycles:.3g}"
