from django.urls import path

from process.feed import api, ledger_views, webhook_views

urlpatterns = [
    path("ledger/", ledger_views.LedgerPage.as_view(), name="ledger"),
    path("ledger/<id:number>/", ledger_views.event_page, name="event"),
    path("webhooks/", webhook_views.WebhooksPage.as_view(), name="webhooks"),
    path("webhooks/new", webhook_views.NewWebhookPage.as_view(), name="webhook-new"),
    path("webhooks/<id:id>/", webhook_views.WebhookPage.as_view(), name="webhook"),
    path("webhooks/<id:id>/change/", webhook_views.ChangeWebhookPage.as_view(), name="webhook-change"),
    path("webhooks/<id:id>/secret/", webhook_views.ReplaceSecretPage.as_view(), name="webhook-secret"),
    path("webhooks/<id:id>/resend/", webhook_views.ResendPage.as_view(), name="webhook-resend"),
    path("webhooks/<id:id>/deliveries/<id:event>/", webhook_views.DeliveryPage.as_view(), name="delivery"),
    path("api/v1/events/", api.Feed.as_view(), name="api-events"),
    path("api/v1/events/<id:number>/", api.EventDetail.as_view(), name="api-event"),
    path("api/v1/ledger/", api.LedgerList.as_view(), name="api-ledger"),
    path("api/v1/webhooks/", api.WebhookList.as_view(), name="api-webhooks"),
    path("api/v1/webhooks/<id:id>/", api.WebhookDetail.as_view(), name="api-webhook"),
    path("api/v1/webhooks/<id:id>/secret/", api.WebhookSecret.as_view(), name="api-webhook-secret"),
    path("api/v1/webhooks/<id:id>/deliveries/", api.DeliveryList.as_view(), name="api-webhook-deliveries"),
    path("api/v1/webhooks/<id:id>/resend/", api.WebhookResend.as_view(), name="api-webhook-resend"),
]
