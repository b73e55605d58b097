"""Simulated work that leaves a row in every table, for a release's backup."""


def fill():
    """Call it inside a new installation. Nothing is sent to the webhook's address."""
    from unittest.mock import patch

    from django.test import override_settings

    from process.feed import transport
    from tests.api.world import build

    delivered = transport.TryResult(204, "204 No Content")
    with override_settings(ALLOWED_HOSTS=["testserver"]), patch.object(transport, "post", return_value=delivered):
        _add_the_rest(build())


def _add_the_rest(world):
    from process.ledger.jobs import run_all
    from tests.api.world import made
    from tests.factories import Api

    api = Api(world.user)
    made(api.patch(f"webhooks/{world.shared['webhooks']}/", {"active": False}))
    rework = {"decision": "rework", "step": "clean", "pads": ["A07"], "accept_rest": True, "reason": "Scratched"}
    made(api.post(f"nonconformances/{world.own['nonconformances']}/disposition/", rework, key="once"))
    made(api.post("trace/holds/", {"kind": "mix", "code": "M-2", "reason": "Doubtful"}))
    places = [{"position": f"A{number}", "x_mm": 1000.0 * number, "y_mm": 0} for number in range(1, 7)]
    made(api.post("fleets/SECTOR/layout/", {"positions": places}))
    made(api.post("segments/S-6/steps/mask/", _mask(90)))
    faulty = {"serial": "T8", "load": "tensile", "geometry": "butt", "strength_mpa": 13.8, "mix": "M-1"}
    made(api.post("fleets/SECTOR/coupons/", faulty | {"failure_mode": "metal_interface"}))
    run_all()
    made(api.post("fleets/SECTOR/flag-reviews/", {"serials": ["T8"], "reason": "Its metal was not degreased"}))
    run_all()


def _mask(diameter_mm):
    """Far from the other segments' values, so that its chart gives a signal."""
    pads = [{"pad": f"A{number:02}", "values": {"mask_hole_diameter_mm": diameter_mm}} for number in range(1, 28)]
    return {"values": {"ppe_and_venting_checked": True}, "pads": pads}
