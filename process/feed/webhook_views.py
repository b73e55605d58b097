"""Webhooks' pages, all for admins."""

from datetime import datetime
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.urls import reverse

from process.feed import services
from process.feed.deliveries import of_kinds
from process.feed.listings import Deliveries, Webhooks
from process.feed.models import URL_LENGTH, Webhook
from process.fleets.views import fleet_choices
from process.ledger.models import Event
from process.rules.errors import NotFound
from process.rules.roles import May
from process.web.forms import ActionPage, NoteField
from process.web.lists import ListPage
from process.web.shapes import Context, FormValues


class WebhooksPage(ListPage):
    listing = Webhooks()
    read_permission = May.ADMINISTER
    title = "Webhooks"
    empty = "No webhook yet. Add one to tell another system of events as they happen."
    actions = (("New webhook", "webhook-new", May.ADMINISTER),)


class WebhookPage(ListPage):
    """One webhook, with its deliveries."""

    listing = Deliveries()
    read_permission = May.ADMINISTER
    template_name = "feed/webhook.html"
    title = "Deliveries"
    empty = "Nothing was sent yet. The next event of a chosen kind will show here."

    def rows(self) -> QuerySet[Any]:
        self.webhook = services.find_webhook(self.kwargs["id"])
        return self.webhook.deliveries.all()

    def context(self) -> Context:
        unseen = [kind for kind in self.webhook.kinds if not Event.objects.filter(of_kinds([kind])).exists()]
        return {"webhook": self.webhook, "unseen": unseen}


class WebhookForm(forms.Form):
    label = forms.CharField(max_length=100, required=False)
    url = forms.CharField(label="URL", max_length=URL_LENGTH, help_text="Redirects are not followed.")
    kinds = NoteField(label="Kinds of event", help_text="Such as lot.added, or lot.* for all about lots, or * for all.")

    def clean_kinds(self) -> list[str]:
        return self.cleaned_data["kinds"].replace(",", " ").split()


class NewWebhookForm(WebhookForm):
    fleet = forms.ChoiceField(
        choices=lambda: [("", "Any fleet, or none"), *fleet_choices()],
        required=False,
        help_text="For an outside team, choose its fleet. Fixed from now on.",
    )


class ChangeWebhookForm(WebhookForm):
    active = forms.BooleanField(required=False, help_text="A paused webhook catches up when it is active again.")


class WebhookAction(ActionPage):
    """The base of a page that acts on a webhook, and then goes back to it."""

    permission = May.ADMINISTER
    form_class = forms.Form
    template_name = "feed/webhook_form.html"
    webhook: Webhook
    secret_template = "feed/secret.html"

    def load(self, id: int | None = None) -> None:
        if id is not None:
            self.webhook = services.find_webhook(id)

    def done(self, said: str) -> tuple[str, str]:
        return reverse("webhook", args=[self.webhook.pk]), said

    def get_context_data(self, **kwargs: Any) -> Context:
        kinds = Event.objects.order_by("kind").values_list("kind", flat=True).distinct()
        return super().get_context_data(kinds=kinds, **kwargs)


class NewWebhookPage(WebhookAction):
    form_class = NewWebhookForm
    title = "New webhook"
    submit = "Add webhook"

    def act(self, values: FormValues) -> tuple[str, str]:
        self.webhook = services.add_webhook(**values, actor=self.actor)
        self.secret = self.webhook.secret
        return self.done(f"Added {self.webhook.label}.")


class ChangeWebhookPage(WebhookAction):
    form_class = ChangeWebhookForm
    title = "Change webhook"

    def get_initial(self) -> FormValues:
        values = {name: getattr(self.webhook, name) for name in ChangeWebhookForm.base_fields}
        return values | {"kinds": ", ".join(self.webhook.kinds)}

    def act(self, values: FormValues) -> tuple[str, str]:
        webhook = services.change_webhook(webhook=self.webhook, **values, actor=self.actor)
        return self.done(f"Saved {webhook.label}.")


class ReplaceSecretPage(WebhookAction):
    title = submit = "Replace the secret"
    intro = "For 24 hours, messages are signed with both the new secret and the present one."

    def act(self, values: FormValues) -> tuple[str, str]:
        self.secret = services.replace_secret(webhook=self.webhook, actor=self.actor).secret
        return self.done(f"Replaced the secret of {self.webhook.label}.")


class ResendPage(WebhookAction):
    title = "Resend what was not delivered"
    intro = "Every failed or pending event is tried now, and its retries start afresh."
    submit = "Resend"

    def act(self, values: FormValues) -> tuple[str, str]:
        queued = services.resend(webhook=self.webhook, actor=self.actor)
        return self.done(f"Events queued again: {queued:,}.")


class DeliveryPage(WebhookAction):
    """One delivery, with the log of its tries and a button that resends it."""

    template_name = "feed/delivery.html"
    submit = "Resend"

    def load(self, id: int | None = None, event: int = 0) -> None:
        super().load(id)
        delivery = self.webhook.deliveries.filter(event=event).first()
        if delivery is None:
            raise NotFound(f"Event {event} was never queued for this webhook.")
        self.number = event
        self.title = f"Event {event} to {self.webhook.label}"
        tries = [entry | {"at": datetime.fromisoformat(entry["at"])} for entry in reversed(delivery.log)]
        self.extra_context = {"delivery": delivery, "tries": tries}

    def act(self, values: FormValues) -> tuple[str, str]:
        services.resend(webhook=self.webhook, event=self.number, actor=self.actor)
        return self.done(f"Event {self.number} is queued again.")
