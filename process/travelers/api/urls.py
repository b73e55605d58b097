from django.urls import path

from process.travelers.api import mixes, records, segments

urlpatterns = [
    path("segments/", segments.SegmentList.as_view(), name="api-segments"),
    path("segments/<code:serial>/", segments.SegmentDetail.as_view(), name="api-segment"),
    path("segments/<code:serial>/traveler/", segments.TravelerDetail.as_view(), name="api-traveler"),
    path("segments/<code:serial>/steps/<code:step>/", records.StepRecords.as_view(), name="api-step"),
    path(
        "segments/<code:serial>/records/<id:record>/corrections/",
        records.RecordCorrections.as_view(),
        name="api-corrections",
    ),
    path(
        "segments/<code:serial>/records/<id:record>/attachments/",
        records.RecordFiles.as_view(),
        name="api-record-attachments",
    ),
    path("mixes/", mixes.MixList.as_view(), name="api-mixes"),
    path("mixes/<code:code>/", mixes.MixDetail.as_view(), name="api-mix"),
    path("mixes/<code:code>/corrections/", mixes.CorrectMix.as_view(), name="api-mix-corrections"),
]
