"""A filter that offers imports on the pages of packages that may not import this one."""

from django import template

from process.imports.kinds import IMPORTERS
from process.imports.kinds.steps import StepImporter
from process.recipes.definition import Step

register = template.Library()


@register.filter
def file_kinds(step: Step) -> list[tuple[str, str]]:
    """The kinds of file that can fill the step, each with the label of its button."""
    of_steps = [importer for importer in IMPORTERS.values() if issubclass(importer, StepImporter)]
    return [(importer.key, importer.button) for importer in of_steps if importer.fits(step)]
