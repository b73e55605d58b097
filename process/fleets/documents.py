"""A pattern's pads and an imported layout, as they are stored and as the API gives them."""

from typing import Annotated, TypedDict


class PatternPadDocument(TypedDict):
    """One bond site of a pad pattern."""

    name: str
    kind: str
    x_mm: float
    y_mm: float
    diameter_mm: float


class StoredLayoutDocument(TypedDict):
    fleet: str
    positions: int
    pitch_mm: Annotated[float, "The usual distance between neighbours' centres."]
