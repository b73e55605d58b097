"""Refusals that name the flag that was typed, where a function names its argument."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from process.rules.errors import Fault, Invalid


@contextmanager
def fields_as_flags() -> Iterator[None]:
    """Within this, a refusal of `radius_mm` becomes one of `--radius-mm`."""
    try:
        yield
    except Invalid as invalid:
        raise Invalid(faults=map(_with_flag, invalid.faults)) from invalid


def flag_for(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _with_flag(fault: Fault) -> Fault:
    return replace(fault, field=flag_for(fault.field)) if fault.field else fault
