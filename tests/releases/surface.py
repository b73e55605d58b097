"""The public commands, flags and Python names, as data that can be kept and compared."""

import inspect
from argparse import ArgumentParser, _SubParsersAction
from dataclasses import fields, is_dataclass
from importlib import import_module

from bondtrack.cli import COMMANDS

PACKAGES = ("analytics.methods.strength", "analytics.methods.control", "analytics.methods.design")


def _command(name, parser):
    accepts, needs = [], []
    for action in parser._actions:
        if isinstance(action, _SubParsersAction):
            for word, below in action.choices.items():
                yield from _command(f"{name} {word}", below)
            continue
        spellings = action.option_strings or [f"argument {sum(not each.startswith('-') for each in needs) + 1}"]
        accepts += [*spellings, *(f"{spellings[-1]} {choice}" for choice in action.choices or ())]
        needs += spellings[-1:] * action.required
    yield name, {"accepts": accepts, "needs": needs}


def _python_name(thing):
    if not callable(thing):
        return {"accepts": [], "needs": []}
    accepts, needs = [], []
    for place, parameter in enumerate(inspect.signature(thing).parameters.values()):
        accepts.append(parameter.name)
        if parameter.kind < parameter.KEYWORD_ONLY:
            accepts.append(f"{parameter.name} at {place}")
        if parameter.default is parameter.empty:
            needs.append(parameter.name)
    if inspect.isclass(thing):
        members = {*vars(thing), *(field.name for field in (fields(thing) if is_dataclass(thing) else ()))}
        accepts += [f".{member}" for member in sorted(members) if not member.startswith("_")]
    return {"accepts": accepts, "needs": needs}


def surface():
    """By name, what a caller may give or read (`accepts`) and what it must give (`needs`)."""
    found = {}
    for name in COMMANDS:
        import_module(f"bondtrack.commands.{name}").add_arguments(parser := ArgumentParser())
        found |= _command(f"bondtrack {name}", parser)
    for package in map(import_module, PACKAGES):
        found |= {f"{package.__name__}.{name}": _python_name(getattr(package, name)) for name in package.__all__}
    return found


def breaks(released, now):
    """What a program written against `released` would now trip over."""
    for name, was in released.items():
        if name not in now:
            yield f"{name} is gone"
            continue
        yield from (f"{name} no longer has {each}" for each in was["accepts"] if each not in now[name]["accepts"])
        yield from (f"{name} now needs {each}" for each in now[name]["needs"] if each not in was["needs"])
