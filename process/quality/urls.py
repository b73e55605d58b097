from django.urls import path

from process.quality import api, views

urlpatterns = [
    path("nonconformances/", views.NonconformancesPage.as_view(), name="nonconformances"),
    path("nonconformances/<id:id>/", views.nonconformance, name="nonconformance"),
    path("nonconformances/<id:id>/disposition/", views.DispositionPage.as_view(), name="disposition"),
    path("nonconformances/<id:id>/attach/", views.NonconformanceAttachPage.as_view(), name="nonconformance-attach"),
    path("segments/<code:serial>/nonconformances/new", views.RaisePage.as_view(), name="nonconformance-new"),
    path("api/v1/nonconformances/", api.NonconformanceList.as_view(), name="api-nonconformances"),
    path("api/v1/nonconformances/<id:id>/", api.NonconformanceDetail.as_view(), name="api-nonconformance"),
    path("api/v1/nonconformances/<id:id>/disposition/", api.DispositionOf.as_view(), name="api-disposition"),
    path(
        "api/v1/nonconformances/<id:id>/attachments/",
        api.NonconformanceFiles.as_view(),
        name="api-nonconformance-attachments",
    ),
]
