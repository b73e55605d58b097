from django.urls import include, path

from analytics.dossiers import api, views

_API = [
    path("segments/<code:serial>/as-built/", api.SegmentAsBuilt.as_view(), name="api-as-built"),
    path("segments/<code:serial>/pdf/", api.SegmentPdf.as_view(), name="api-segment-pdf"),
    path("segments/<code:serial>/packages/", api.SegmentPackages.as_view(), name="api-segment-package-request"),
    path("fleets/<code:code>/report/", api.FleetReport.as_view(), name="api-fleet-report"),
    path("fleets/<code:code>/as-built.csv", api.FleetCsv.as_view(), name="api-fleet-as-built-csv"),
    path("fleets/<code:code>/as-built.jsonl", api.FleetJsonLines.as_view(), name="api-fleet-as-built-jsonl"),
    path("fleets/<code:code>/packages/", api.FleetPackages.as_view(), name="api-fleet-package-request"),
    path("packages/", api.PackageList.as_view(), name="api-packages"),
    path("packages/<id:id>/", api.PackageDetail.as_view(), name="api-package"),
    path("packages/<id:id>/content/", api.PackageContent.as_view(), name="api-package-content"),
]

urlpatterns = [
    path("segments/<code:serial>/pdf/", views.segment_pdf, name="segment-pdf"),
    path("segments/<code:serial>/strength/", views.segment_strength, name="segment-strength"),
    path("fleets/<code:code>/report/", views.fleet_report, name="fleet-report"),
    path("fleets/<code:code>/data/", views.fleet_data, name="fleet-data"),
    path("packages/", views.PackagesPage.as_view(), name="packages"),
    path("packages/new", views.PackageRequestPage.as_view(), name="package-request"),
    path("packages/<id:id>/", views.package_page, name="package"),
    path("packages/<id:id>/content/", views.package_content, name="package-content"),
    path("api/v1/", include(_API)),
]
