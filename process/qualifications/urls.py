from django.urls import path

from process.qualifications import api, views

urlpatterns = [
    path("qualifications/", views.QualificationsPage.as_view(), name="qualifications"),
    path("qualifications/new", views.GrantPage.as_view(), name="qualification-new"),
    path("qualifications/<id:id>/", views.qualification_page, name="qualification"),
    path("qualifications/<id:id>/revoke/", views.RevokePage.as_view(), name="qualification-revoke"),
    path("api/v1/qualifications/", api.QualificationList.as_view(), name="api-qualifications"),
    path("api/v1/qualifications/<id:id>/revoke/", api.RevokeQualification.as_view(), name="api-qualification-revoke"),
]
