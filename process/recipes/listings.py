from datetime import datetime
from typing import Any

from django.db.models import Exists, F, OuterRef, QuerySet

from process.recipes.models import Draft, DraftState, Recipe
from process.recipes.processes import process_names, process_of_version
from process.web.listing import Column, Listing


class Recipes(Listing):
    name = "Recipe"
    columns = (
        Column("code", "Recipe", filter=True, link=("recipe", "code", "version")),
        Column("version", "Version", int),
        Column("name", "Name"),
        Column("process", "Process", filter=True),
        Column("current", "Current", bool, filter=True, tag=True),
        Column("author", "Author", source="author__username", null=True),
        Column("published_by", "Published by", source="published_by__username", null=True),
        Column("published_at", "Published", datetime),
    )
    search = ("code", "name")
    time = "published_at"

    def rows(self) -> QuerySet[Any]:
        later = Recipe.objects.filter(code=OuterRef("code"), version__gt=OuterRef("version"))
        return Recipe.objects.annotate(current=~Exists(later), process=process_of_version(F("pk"), process_names()))


class Drafts(Listing):
    name = "RecipeDraft"
    columns = (
        Column("id", "Draft", int),
        Column("code", "Recipe", filter=True, link=("recipe-draft", "id")),
        Column("name", "Name"),
        Column("state", "State", filter=True, choices=DraftState.values, tag=True),
        Column("revision", "Revision", int),
        Column("based_on_code", source="based_on__code", null=True),
        Column("based_on_version", type=int, source="based_on__version", null=True),
        Column("editors", "Editors", list),
        Column("changed_at", "Changed", datetime),
    )
    search = ("code", "name")
    time = "changed_at"

    def rows(self) -> QuerySet[Any]:
        return Draft.objects.all()
