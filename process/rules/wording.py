"""Numbers, times and lists as messages and pages write them."""

from collections.abc import Iterable
from datetime import datetime, tzinfo

from django.utils import timezone


def number(value: float, digits: int = 6) -> str:
    """A number with at most `digits` significant digits, and no exponent if it is large."""
    rounded = float(f"{value:.{digits}g}") + 0.0  # adding turns -0.0 into 0.0
    return f"{rounded:.0f}" if abs(rounded) >= 10**digits else f"{rounded:.{digits}g}"


def moment(at: datetime, zone: tzinfo | None = None) -> str:
    """A time to the minute, in the site's zone. A caller with many times saves looking the zone up by giving it."""
    return at.astimezone(zone or timezone.get_current_timezone()).isoformat(" ", "minutes")[:16]


def listed(names: Iterable[str], most: int = 6) -> str:
    """Names as a phrase: `A, B and C`, or `A, B and 25 more`."""
    words = list(names)
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1} more"]
    start = ", ".join(words[:-1])
    end = words[-1] if words else ""
    if start and end:
        return f"{start} and {end}"
    return start or end
