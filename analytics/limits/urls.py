from django.urls import path

from analytics.limits import action_pages, api, question_views, views
from analytics.limits.questions import STRENGTH_QUESTIONS

FLEET = "fleets/<code:code>/"
SNAPSHOT = f"{FLEET}snapshots/<id:number>/"
DOUBT_ANSWER = f"{FLEET}doubts/<code:id>/answer/"

urlpatterns = [
    path(FLEET, views.strength_page, name="fleet"),
    path(f"{FLEET}methods/", views.methods_page, name="fleet-methods"),
    path(f"{FLEET}limits/without/<code:serial>/", question_views.outlier_effect_part, name="limits-without"),
    path(f"{FLEET}strength-settings/", action_pages.CriteriaPage.as_view(), name="strength-settings"),
    path(f"{FLEET}flag-reviews/new", action_pages.FlagReviewPage.as_view(), name="flag-review"),
    path(DOUBT_ANSWER, action_pages.DoubtAnswerPage.as_view(), name="doubt-answer"),
    path(f"{FLEET}snapshots/", views.SnapshotsPage.as_view(), name="snapshots"),
    path(SNAPSHOT, views.snapshot_page, name="snapshot"),
    path(f"{SNAPSHOT}coupons/", views.SnapshotCouponsPage.as_view(), name="snapshot-coupons"),
    path(f"api/v1/{FLEET}limits/", api.LimitsEndpoint.as_view(), name="api-limits"),
    path(f"api/v1/{FLEET}strength-settings/", api.StrengthSettingsEndpoint.as_view(), name="api-strength-settings"),
    path(
        f"api/v1/{FLEET}strength-settings/versions/",
        api.StrengthSettingsVersions.as_view(),
        name="api-strength-settings-versions",
    ),
    path(f"api/v1/{FLEET}flag-reviews/", api.FlagReviewList.as_view(), name="api-flag-reviews"),
    path(f"api/v1/{FLEET}doubts/answers/", api.DoubtAnswerList.as_view(), name="api-doubt-answers"),
    path(f"api/v1/{DOUBT_ANSWER}", api.DoubtAnswerEndpoint.as_view(), name="api-doubt-answer"),
    path(f"api/v1/{FLEET}snapshots/", api.SnapshotList.as_view(), name="api-snapshots"),
    path(f"api/v1/{SNAPSHOT}", api.SnapshotDetail.as_view(), name="api-snapshot"),
    path(f"api/v1/{SNAPSHOT}coupons/", api.SnapshotCouponList.as_view(), name="api-snapshot-coupons"),
]

for question in STRENGTH_QUESTIONS:
    address = f"{FLEET}limits/{question.slug}/"
    urlpatterns += [
        path(address, question_views.question_page(question), name=f"limits-{question.slug}"),
        path(f"api/v1/{address}", api.question_endpoint(question), name=f"api-limits-{question.slug}"),
    ]
