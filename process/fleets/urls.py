from django.urls import path

from process.fleets import api, position_api, position_views, views

urlpatterns = [
    path("fleets/", views.FleetsPage.as_view(), name="fleets"),
    path("fleets/new", views.NewFleetPage.as_view(), name="fleet-new"),
    path("fleets/<code:code>/change/", views.ChangeFleetPage.as_view(), name="fleet-change"),
    path("fleets/<code:code>/map/<code:position>/", position_views.position_page, name="position"),
    path("segments/<code:serial>/move/", position_views.MovePage.as_view(), name="segment-move"),
    path("moves/", position_views.MovesPage.as_view(), name="moves"),
    path("pad-patterns/", views.PadPatternsPage.as_view(), name="pad-patterns"),
    path("pad-patterns/<code:code>/", views.pad_pattern_page, name="pad-pattern"),
    path("api/v1/fleets/", api.FleetList.as_view(), name="api-fleets"),
    path("api/v1/fleets/<code:code>/", api.FleetDetail.as_view(), name="api-fleet"),
    path("api/v1/fleets/<code:code>/layout/", position_api.FleetLayout.as_view(), name="api-layout"),
    path(
        "api/v1/fleets/<code:code>/positions/<code:position>/",
        position_api.PositionDetail.as_view(),
        name="api-position",
    ),
    path("api/v1/segments/<code:serial>/move/", position_api.SegmentMove.as_view(), name="api-segment-move"),
    path("api/v1/moves/", position_api.MoveList.as_view(), name="api-moves"),
    path("api/v1/pad-patterns/", api.PadPatternList.as_view(), name="api-pad-patterns"),
]
