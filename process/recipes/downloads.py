"""A version or a draft as a TOML file to save."""

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from process.recipes.exchange import as_data, to_toml
from process.recipes.models import Draft, Recipe

TOML = "application/toml"


def version_file(recipe: Recipe) -> HttpResponse:
    return _toml_file(to_toml(as_data(recipe.definition)), f"{recipe.code}-v{recipe.version}")


def draft_file(draft: Draft) -> HttpResponse:
    return _toml_file(draft.text, f"{draft.code}-draft-{draft.pk}")


def _toml_file(text: str, name: str) -> HttpResponse:
    disposition = content_disposition_header(as_attachment=True, filename=f"{name}.toml") or ""
    return HttpResponse(text, content_type=f"{TOML}; charset=utf-8", headers={"Content-Disposition": disposition})
