from django.urls import path

from analytics.control import api, views

CHARTS = "fleets/<code:code>/charts/"
CHART = f"{CHARTS}<code:field>/"
DRIVERS = "fleets/<code:code>/drivers/"

urlpatterns = [
    path(CHARTS, views.charts_page, name="fleet-charts"),
    path(CHART, views.chart_page, name="fleet-chart"),
    path(f"{CHART}baseline/", views.FreezeBaselinePage.as_view(), name="baseline-freeze"),
    path(f"{CHART}baseline/lift/", views.LiftBaselinePage.as_view(), name="baseline-lift"),
    path(DRIVERS, views.drivers_page, name="fleet-drivers"),
    path("signals/", views.SignalsPage.as_view(), name="signals"),
    path(f"api/v1/{CHARTS}", api.ChartListEndpoint.as_view(), name="api-charts"),
    path(f"api/v1/{CHART}", api.ChartEndpoint.as_view(), name="api-chart"),
    path(f"api/v1/{CHART}baseline/", api.BaselineEndpoint.as_view(), name="api-baseline"),
    path(f"api/v1/{CHART}baseline/lift/", api.BaselineLiftEndpoint.as_view(), name="api-baseline-lift"),
    path(f"api/v1/{DRIVERS}", api.DriversEndpoint.as_view(), name="api-drivers"),
    path("api/v1/signals/", api.SignalListEndpoint.as_view(), name="api-signals"),
]
