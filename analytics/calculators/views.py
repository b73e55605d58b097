"""The calculators' pages. Typing replaces the answer. A choice may fill or hide inputs, so it replaces the form."""

from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.vary import vary_on_headers

from analytics.calculators.athermal import AthermalCalculator
from analytics.calculators.calculator import LONGEST_ENTRY, Calculator, Input, Section, TypedTexts, entry_text
from analytics.calculators.design_stress import DesignStressCalculator
from analytics.calculators.etch_primer import EtchPrimerCalculator
from analytics.calculators.glass import GlassCalculator
from analytics.calculators.low_stress import LowStressCalculator
from process.rules.errors import Invalid
from process.web.shapes import Context

CALCULATORS = (
    AthermalCalculator(),
    LowStressCalculator(),
    GlassCalculator(),
    EtchPrimerCalculator(),
    DesignStressCalculator(),
)
_LINKS = [(f"calculator-{each.slug}", each) for each in CALCULATORS]
# By the id of the element that htmx replaces.
_PART_TEMPLATES = {"answer": "calculators/update.html", "calculator": "calculators/body.html"}


def calculators_page(request: HttpRequest) -> HttpResponse:
    """The list of calculators."""
    return render(request, "calculators/index.html", {"title": "Calculators", "calculators": _LINKS})


@vary_on_headers("HX-Target")
def calculator_page(request: HttpRequest, calculator: Calculator) -> HttpResponse:
    """One calculator: its whole page, or the part that htmx asks for."""
    typed = calculator.opening(_read_address(request, calculator))
    sections = calculator.shown(typed)
    inputs = calculator.inputs
    answer = None
    faults = []
    try:
        answer = calculator.calculate(typed)
    except Invalid as refusal:
        faults = refusal.faults

    target = request.headers.get("HX-Target", "")
    errors = {fault.field: fault.message for fault in faults}
    query = urlencode({each.name: typed.get(each.name, "") for section in sections for each in section.inputs})
    example = calculator.opening({})
    context: Context = {
        "title": calculator.title,
        "calculators": _LINKS,
        "calculator": calculator,
        "is_example": all(typed.get(name, "") == example.get(name, "") for name in inputs),
        "sections": [_section_context(section, typed, errors, with_pickers=target != "answer") for section in sections],
        "faults": [(inputs[fault.field].label if fault.field in inputs else "", fault.message) for fault in faults],
        "answer": answer,
        "answer_template": f"calculators/answers/{calculator.slug}.html",
        "method_template": f"calculators/methods/{calculator.slug}.html",
        "query": query,
        "longest": LONGEST_ENTRY,
    }
    if answer:
        context |= calculator.context(answer)
    if target not in _PART_TEMPLATES:
        return render(request, "calculators/page.html", context, status=400 if faults else 200)
    response = render(request, _PART_TEMPLATES[target], context)
    response["HX-Replace-Url"] = f"{request.path}?{query}"
    return response


def _read_address(request: HttpRequest, calculator: Calculator) -> TypedTexts:
    """What the address names, under what a picker has just filled."""
    typed = {name: str(request.GET[name]).strip() for name in calculator.inputs if name in request.GET}
    for section in calculator.sections:
        for picker in section.pickers:
            if picked := request.GET.get(f"pick_{picker.name}"):
                filled = picker.fills().get(picked, {})
                typed |= {name: entry_text(value) for name, value in filled.items()}
    return typed


def _section_context(
    section: Section, typed: TypedTexts, errors: dict[str | None, str], *, with_pickers: bool
) -> Context:
    """One section of the form. Pickers read the database, so they are left out where the form is not redrawn."""
    pickers = section.pickers if with_pickers else ()
    entries = [_input_context(each, typed.get(each.name, ""), errors.get(each.name, "")) for each in section.inputs]
    return {
        "title": section.title,
        "optional": section.optional,
        "pickers": [(picker, list(picker.fills())) for picker in pickers],
        "entries": entries,
    }


def _input_context(entry: Input, text: str, error: str) -> Context:
    """One input of the form, with what was typed into it."""
    options = dict(entry.options)
    if entry.allowed is None:
        # A choice that is not in its list is added to it, so that the form shows what the answer was worked from.
        options.setdefault(text, text or "Choose")
    return {**vars(entry), "text": text, "error": error, "options": list(options.items())}
