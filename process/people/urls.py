from django.contrib.auth.views import LogoutView
from django.urls import path

from process.people import api, views

urlpatterns = [
    path("sign-in/", views.SignInPage.as_view(), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("password/", views.OwnPasswordPage.as_view(), name="password"),
    path("people/", views.PeoplePage.as_view(), name="people"),
    path("people/new", views.AddPersonPage.as_view(), name="person-new"),
    path("people/<code:username>/", views.PersonPage.as_view(), name="person"),
    path("tokens/", views.TokensPage.as_view(), name="tokens"),
    path("tokens/new", views.AddTokenPage.as_view(), name="token-new"),
    path("tokens/<id:id>/", views.RevokeTokenPage.as_view(), name="token"),
    path("api/v1/me/", api.MeEndpoint.as_view(), name="api-me"),
    path("api/v1/people/", api.PeopleEndpoint.as_view(), name="api-people"),
    path("api/v1/people/<code:username>/", api.PersonEndpoint.as_view(), name="api-person"),
    path("api/v1/tokens/", api.TokensEndpoint.as_view(), name="api-tokens"),
    path("api/v1/tokens/<id:id>/revoke/", api.TokenRevocationEndpoint.as_view(), name="api-token-revoke"),
]
