"""Worked examples, as the keyword arguments of the functions that they belong to."""

from typing import NotRequired, TypedDict


class _JointArguments(TypedDict):
    radius_mm: float
    width_mm: float
    cte_optic: float
    cte_cell: float
    cte_adhesive: float
    poisson: float
    insert: NotRequired[bool]


class _WeightArguments(TypedDict):
    mass_kg: float
    pads: int
    pad_diameter_mm: float
    g_load: float


class _GlassArguments(TypedDict):
    material: str
    surface: str
    medium: str


# Fan's first assembly: a silicon lens in an aluminium cell, with RTV, warmed from 20 to 40 °C.
FAN_JOINT: _JointArguments = {
    "radius_mm": 40,
    "width_mm": 3.09,
    "cte_optic": 2.6,
    "cte_cell": 23.0,
    "cte_adhesive": 280,
    "poisson": 0.49,
}
FAN_WARMING: dict[str, float] = {"modulus_mpa": 3.5, "temperature_change_k": 20}

# Cui and He's mirror with a 4J32 insert. They state no Poisson's ratio; 0.49 gives their thickness.
CUI_JOINT: _JointArguments = {
    "radius_mm": 65,
    "width_mm": 10,
    "cte_optic": 0.21,
    "cte_cell": 0.05,
    "cte_adhesive": 236,
    "poisson": 0.49,
    "insert": True,
}
CUI_FORM_ERRORS: dict[str, float] = {
    "perpendicularity_optic_mm": 0.005,
    "perpendicularity_cell_mm": 0.004,
    "cylindricity_optic_mm": 0.008,
    "cylindricity_cell_mm": 0.007,
}

# TIE-33 has no worked example of design strength. This takes the glass of its Figure 3.
TIE33_GLASS: _GlassArguments = {"material": "ZERODUR", "surface": "D 151", "medium": "air"}
TIE33_SERVICE: dict[str, float] = {"area_mm2": 10_000, "failure_probability": 0.001, "years": 10}

SEGMENT_WEIGHT: _WeightArguments = {"mass_kg": 155, "pads": 27, "pad_diameter_mm": 25, "g_load": 1}
