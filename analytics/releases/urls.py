from django.urls import path

from analytics.releases import api, views

urlpatterns = [
    path("releases/", views.ReleasesPage.as_view(), name="releases"),
    path("segments/<code:serial>/release/", views.ReleasePage.as_view(), name="segment-release"),
    path("segments/<code:serial>/release/review/", views.ReviewPage.as_view(), name="release-review"),
    path("fleets/<code:code>/release-reviews/", views.causes_page, name="release-reviews"),
    path("fleets/<code:code>/release-reviews/new", views.CauseReviewPage.as_view(), name="release-reviews-new"),
    path(
        "api/v1/fleets/<code:code>/release-reviews/",
        api.FleetReleaseReviews.as_view(),
        name="api-fleet-release-reviews",
    ),
    path("api/v1/releases/", api.ReleaseList.as_view(), name="api-releases"),
    path("api/v1/segments/<code:serial>/release/", api.SegmentRelease.as_view(), name="api-release"),
    path("api/v1/segments/<code:serial>/release/reviews/", api.ReleaseReview.as_view(), name="api-release-reviews"),
]
