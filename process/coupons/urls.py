from django.urls import path

from process.coupons import api, lot_views, views

COUPONS = "fleets/<code:code>/coupons/"
COUPON = f"{COUPONS}<code:serial>/"

urlpatterns = [
    path("coupons/", views.CouponsPage.as_view(), name="coupons"),
    path(COUPONS, views.FleetCouponsPage.as_view(), name="fleet-coupons"),
    path(f"{COUPONS}new", views.CouponEntryPage.as_view(), name="coupon-new"),
    path(COUPON, views.coupon_page, name="coupon"),
    path(f"{COUPON}result/", views.CouponEntryPage.as_view(), name="coupon-result"),
    path(f"{COUPON}exclude/", views.ExclusionPage.as_view(), name="coupon-exclude"),
    path(f"{COUPON}reinstate/", views.ReinstatementPage.as_view(), name="coupon-reinstate"),
    path(f"{COUPON}attach/", views.CouponAttachPage.as_view(), name="coupon-attach"),
    path(f"{COUPONS}lot-acceptance/new", lot_views.LotCouponsPage.as_view(), name="lot-coupons-new"),
    path("mixes/<code:code>/coupons/new", views.WitnessPage.as_view(), name="mix-coupons-new"),
    path("api/v1/coupons/", api.CouponListEndpoint.as_view(), name="api-coupons"),
    path(f"api/v1/{COUPONS}", api.FleetCouponListEndpoint.as_view(), name="api-fleet-coupons"),
    path(f"api/v1/{COUPON}", api.CouponDetailEndpoint.as_view(), name="api-coupon"),
    path(f"api/v1/{COUPON}result/", api.CouponResultEndpoint.as_view(), name="api-coupon-result"),
    path(f"api/v1/{COUPON}exclusion/", api.CouponExclusionEndpoint.as_view(), name="api-coupon-exclusion"),
    path(f"api/v1/{COUPON}reinstatement/", api.CouponReinstatementEndpoint.as_view(), name="api-coupon-reinstatement"),
    path(f"api/v1/{COUPON}attachments/", api.CouponFilesEndpoint.as_view(), name="api-coupon-attachments"),
]
