from django.urls import path

from process.attachments import api, views

urlpatterns = [
    path("attachments/<id:id>/", views.attachment_content, name="attachment"),
    path("api/v1/attachments/", api.AttachmentList.as_view(), name="api-attachments"),
    path("api/v1/attachments/<id:id>/", api.AttachmentContent.as_view(), name="api-attachment"),
]
