from django.urls import path

from process.supplies import api
from process.supplies.views import instruments, lots, mixes

urlpatterns = [
    path("lots/", lots.LotsPage.as_view(), name="lots"),
    path("lots/new", lots.NewLotPage.as_view(), name="lot-new"),
    path("lots/<code:code>/", lots.lot_page, name="lot"),
    path("lots/<code:code>/quarantine/", lots.QuarantinePage.as_view(), name="lot-quarantine"),
    path("lots/<code:code>/lift-quarantine/", lots.LiftQuarantinePage.as_view(), name="lot-lift-quarantine"),
    path("lots/<code:code>/correct/", lots.CorrectLotPage.as_view(), name="lot-correct"),
    path("lots/<code:code>/attach/", lots.LotAttachPage.as_view(), name="lot-attach"),
    path("instruments/", instruments.InstrumentsPage.as_view(), name="instruments"),
    path("instruments/new", instruments.NewInstrumentPage.as_view(), name="instrument-new"),
    path("instruments/<code:code>/", instruments.instrument_page, name="instrument"),
    path("instruments/<code:code>/calibrate/", instruments.CalibratePage.as_view(), name="instrument-calibrate"),
    path("instruments/<code:code>/correct/", instruments.CorrectInstrumentPage.as_view(), name="instrument-correct"),
    path("instruments/<code:code>/attach/", instruments.InstrumentAttachPage.as_view(), name="instrument-attach"),
    path("mixes/new", mixes.NewMixPage.as_view(), name="mix-new"),
    path("api/v1/lots/", api.LotList.as_view(), name="api-lots"),
    path("api/v1/lots/<code:code>/", api.LotDetail.as_view(), name="api-lot"),
    path("api/v1/lots/<code:code>/quarantine/", api.Quarantine.as_view(), name="api-lot-quarantine"),
    path("api/v1/lots/<code:code>/lift-quarantine/", api.LiftQuarantine.as_view(), name="api-lot-lift-quarantine"),
    path("api/v1/lots/<code:code>/corrections/", api.CorrectLot.as_view(), name="api-lot-corrections"),
    path("api/v1/lots/<code:code>/attachments/", api.LotFiles.as_view(), name="api-lot-attachments"),
    path("api/v1/instruments/", api.InstrumentList.as_view(), name="api-instruments"),
    path("api/v1/instruments/<code:code>/", api.InstrumentDetail.as_view(), name="api-instrument"),
    path("api/v1/instruments/<code:code>/calibrations/", api.CalibrationList.as_view(), name="api-calibrations"),
    path(
        "api/v1/instruments/<code:code>/attachments/", api.InstrumentFiles.as_view(), name="api-instrument-attachments"
    ),
    path(
        "api/v1/instruments/<code:code>/corrections/",
        api.CorrectInstrument.as_view(),
        name="api-instrument-corrections",
    ),
]
