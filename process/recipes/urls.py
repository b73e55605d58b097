from django.urls import path

from process.recipes import api, views
from process.recipes.editor import views as editor

_VERSION = "recipes/<code:code>/<id:version>"
_DRAFT = "recipe-drafts/<id:id>"

urlpatterns = [
    path("recipes/", views.RecipesPage.as_view(), name="recipes"),
    path(f"{_VERSION}/", views.recipe_page, name="recipe"),
    path(f"{_VERSION}/file/", views.export_version, name="recipe-file"),
    path(f"{_VERSION}/copy/", views.CopyPage.as_view(), name="recipe-copy"),
    path("recipe-drafts/", views.DraftsPage.as_view(), name="recipe-drafts"),
    path("recipe-drafts/import", views.ImportRecipePage.as_view(), name="recipe-import"),
    path(f"{_DRAFT}/", editor.draft_page, name="recipe-draft"),
    path(f"{_DRAFT}/file/", editor.export_draft, name="recipe-draft-file"),
    path(f"{_DRAFT}/text/", editor.DraftTextPage.as_view(), name="recipe-draft-text"),
    path(f"{_DRAFT}/edit/<code:address>/", editor.PartPage.as_view(), name="recipe-draft-edit"),
    path(f"{_DRAFT}/remove/<code:address>/", editor.RemovePage.as_view(), name="recipe-draft-remove"),
    path(f"{_DRAFT}/discard/", editor.DiscardPage.as_view(), name="recipe-draft-discard"),
    path(f"{_DRAFT}/publish/", editor.PublishPage.as_view(), name="recipe-draft-publish"),
    path("api/v1/recipes/", api.RecipeList.as_view(), name="api-recipes"),
    path(f"api/v1/{_VERSION}/", api.RecipeDetail.as_view(), name="api-recipe"),
    path(f"api/v1/{_VERSION}/file/", api.RecipeFile.as_view(), name="api-recipe-file"),
    path("api/v1/recipe-drafts/", api.DraftList.as_view(), name="api-recipe-drafts"),
    path("api/v1/recipe-drafts/import/", api.DraftImport.as_view(), name="api-recipe-import"),
    path(f"api/v1/{_DRAFT}/", api.DraftDetail.as_view(), name="api-recipe-draft"),
    path(f"api/v1/{_DRAFT}/discard/", api.DraftDiscard.as_view(), name="api-recipe-draft-discard"),
    path(f"api/v1/{_DRAFT}/publish/", api.DraftPublish.as_view(), name="api-recipe-draft-publish"),
]
