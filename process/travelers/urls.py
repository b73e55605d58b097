from django.urls import include, path

from process.travelers.views import corrections, mixes, queue, records, segments, steps, traveler

urlpatterns = [
    path("queue/", queue.queue, name="queue"),
    path("segments/", segments.SegmentsPage.as_view(), name="segments"),
    path("segments/new", segments.NewSegmentsPage.as_view(), name="segment-new"),
    path("segments/<code:serial>/", traveler.traveler, name="segment"),
    path("segments/<code:serial>/grit/", segments.GritPage.as_view(), name="segment-grit"),
    path("segments/<code:serial>/pads/<code:pad>/", traveler.pad, name="pad"),
    path("segments/<code:serial>/steps/<code:step>/", steps.StepPage.as_view(), name="step"),
    path(
        "segments/<code:serial>/records/<id:record>/correct/",
        corrections.CorrectionPage.as_view(),
        name="record-correct",
    ),
    path(
        "segments/<code:serial>/records/<id:record>/attach/", records.RecordAttachPage.as_view(), name="record-attach"
    ),
    path("fleets/<code:code>/segments/", segments.FleetSegmentsPage.as_view(), name="fleet-segments"),
    path("mixes/", mixes.MixesPage.as_view(), name="mixes"),
    path("mixes/<code:code>/", mixes.mix_page, name="mix"),
    path("mixes/<code:code>/correct/", mixes.CorrectMixPage.as_view(), name="mix-correct"),
    path("api/v1/", include("process.travelers.api.urls")),
]
