from django.urls import path

from analytics.verdicts import api, views

MIXES = "fleets/<code:code>/mix-verdicts/"
MIX = f"{MIXES}<code:mix>/"
LOTS = "fleets/<code:code>/lot-verdicts/"
LOT = f"{LOTS}<code:lot>/"

urlpatterns = [
    path(MIXES, views.MixVerdictsPage.as_view(), name="mix-verdicts"),
    path(MIX, views.mix_verdict_page, name="mix-verdict"),
    path(f"{MIX}decision/", views.MixDecisionPage.as_view(), name="mix-decision"),
    path(LOTS, views.LotVerdictsPage.as_view(), name="lot-verdicts"),
    path(LOT, views.lot_verdict_page, name="lot-verdict"),
    path(f"{LOT}decision/", views.LotDecisionPage.as_view(), name="lot-decision"),
    path(f"api/v1/{MIXES}", api.MixVerdictList.as_view(), name="api-mix-verdicts"),
    path(f"api/v1/{MIX}", api.MixVerdictHistoryList.as_view(), name="api-mix-verdict-history"),
    path(f"api/v1/{MIX}decision/", api.MixDecisionEndpoint.as_view(), name="api-mix-decision"),
    path(f"api/v1/{LOTS}", api.LotVerdictList.as_view(), name="api-lot-verdicts"),
    path(f"api/v1/{LOT}", api.LotVerdictHistoryList.as_view(), name="api-lot-verdict-history"),
]
