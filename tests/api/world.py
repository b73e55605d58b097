"""A shop with something behind every route. Two fleets share its lots, mixes, instruments and people."""

from dataclasses import dataclass

from django.core.files.uploadedfile import SimpleUploadedFile

from process.feed.deliveries import queue_events, send_due
from process.ledger import jobs
from process.rules.roles import Role
from tests.coupons import add_paper_coupons
from tests.factories import Api, make_fleet, make_user
from tests.shop import Shop

# Every name and text of the other fleet holds this word.
MARKER = "hidden"
PASSWORD = "your-own-password"


@dataclass
class World:
    """`own`, `other` and `shared` give real values of path parameters, where the document's examples are not.

    Their keys are the kinds of `path_parameters`, alone or after an operation that needs its object in some state.
    """

    user: object
    own: dict
    other: dict
    shared: dict


def made(response):
    assert response.status_code in (200, 201, 202), response.content
    return response.json()


def upload(api, path, text, name="report.txt", **fields):
    return made(api.client.post(f"/api/v1/{path}", {"file": SimpleUploadedFile(name, text.encode()), **fields}))


def build():
    people = {role: make_user(role) for role in Role}
    user = make_user(*Role, name="everyone")
    user.set_password(PASSWORD)
    user.save()
    api, engineer = Api(user), people["engineer"]
    shop = Shop(None, people["operator"], engineer, people["quality"])
    fleets = [make_fleet(engineer), make_fleet(engineer, f"{MARKER}-fleet", name=f"The {MARKER} mirror")]
    serials = [[f"{prefix}S-{number}" for number in range(1, 7)] for prefix in ("", f"{MARKER}-")]
    _bond_side_by_side(shop, fleets, serials)
    own = _fill(api, shop, fleets[0], serials[0], "")
    other = _fill(api, shop, fleets[1], serials[1], f"{MARKER}-")
    return World(user, own, other, _share(api, people))


def _bond_side_by_side(shop, fleets, serials):
    """Of each fleet, the first three segments are finished, each from the same mix as its like in the other."""
    for fleet, its_serials in zip(fleets, serials, strict=True):
        shop.fleet = fleet
        for number, serial in enumerate(its_serials, 1):
            shop.start(serial, position=f"A{number}")
    for number, pair in enumerate(list(zip(*serials, strict=True))[:5]):  # a chart's limits take five points
        for serial in pair:
            shop.record(serial, "mask", at_pads={"A01": {"mask_hole_diameter_mm": 37 + number % 3}})
            shop.record(serial, "etch")
            shop.record(serial, "clean", values={"rinse_ph": 7 + number % 3 / 10})
        if number >= 3:
            continue
        for serial in pair:
            shop.run(serial, before="bond")
        mix = shop.mix().code
        for serial in pair:
            pad = {"A01": {"pad_serial": f"{serial}-pad"}}
            shop.record(serial, "bond", mix=mix, note=f"On {serial}", at_pads=pad)
        for serial in pair:
            shop.record(serial, "cure")
            shop.record(serial, "inspect", at_pads={"A02": {"bondline_mm": 0.27 + number**2 / 200}})


def _fill(api, shop, fleet, serials, prefix):
    released, finished, held, *_, new = serials
    at, reason = f"fleets/{fleet.code}/", {"reason": f"{prefix}reason"}
    coupons = add_paper_coupons(fleet, shop.operator, mix="M-1", prefix=prefix)
    weak = {"serial": f"{prefix}T0", "load": "tensile", "geometry": "butt", "strength_mpa": 11, "mix": "M-3"}
    made(api.post(f"{at}coupons/", weak))
    made(api.post(f"{at}coupons/{weak['serial']}/exclusion/", reason))
    made(api.post(f"{at}coupons/{prefix}T1/result/", {"failure_mode": "metal_interface", **reason}))
    glass = {"glass_material": "ZERODUR", "glass_surface": "D 151", "service_years": 50, "failure_probability": 0.001}
    made(api.patch(f"{at}strength-settings/", {"tensile_stress_mpa": 1, "shear_stress_mpa": 0.5, **glass, **reason}))
    jobs.run_all()
    shop.release(released)
    made(Api(shop.engineer).patch(f"{at}strength-settings/", {"safety_factor": 3.5, **reason}))
    record = shop.correct(released, "inspect", at_pads={"A03": {"bondline_mm": 0.29}}).record.id
    raised = made(api.post("nonconformances/", {"segment": held, "description": f"{prefix}scratch"}))["id"]
    made(api.post(f"{at}charts/rinse_ph/baseline/", reason))
    subjects = [f"segments/{released}/records/{record}", f"nonconformances/{raised}", f"{at}coupons/{prefix}T1"]
    files = [upload(api, f"{each}/attachments/", f"{prefix}text", f"{prefix}report.txt") for each in subjects]
    made(api.post(f"segments/{finished}/move/", {"position": "A1", "replaces": released, **reason}))
    table = f"serial,load,geometry,strength_mpa,mix\n{prefix}T9,tensile,butt,14,M-3\n"
    imported = upload(api, "imports/", table, f"{prefix}pulls.csv", kind="coupons", fleet=fleet.code)
    package = made(Api(shop.engineer, fleets=[fleet.code]).post(f"segments/{released}/packages/"))
    event = jobs.head_number()
    jobs.run_all()
    [loosened] = [doubt for doubt in made(api.get(f"{at}limits/"))["doubts"] if doubt["code"] == "loosened"]
    return {
        "fleets": fleet.code,
        "doubts": loosened["id"],
        "segments": released,
        "records": record,
        "coupons": coupons[0].serial,
        "nonconformances": raised,
        "attachments": files[0]["id"],
        "events": event,
        "imports": imported["id"],
        "packages": package["id"],
        ("post_step", "segments"): new,
        ("post_release", "segments"): finished,
        ("post_coupon_reinstatement", "coupons"): weak["serial"],
        ("post_baseline_lift", "charts"): "rinse_ph",
    }


def _share(api, people):
    """The webhook comes last, so that no job sees it. The `world` fixture answers for its receiver."""
    made(api.post("materials/", {"name": "Shop epoxy", "kind": "adhesive", "cte": 100, "cte_source": "A guess"}))
    for subject in ("lots/AD-1", "instruments/CMM-1"):
        upload(api, f"{subject}/attachments/", "A certificate")
    draft = made(Api(people["engineer"]).post("recipe-drafts/", {"recipe": "pad-bonding", "code": "our-bonding"}))
    token = made(api.post("tokens/", {"user": "integrator"}))
    webhook = made(api.post("webhooks/", {"url": "https://receiver.example/hook", "kinds": ["lot.*"]}))
    made(api.post("lots/", {"code": "AD-2", "material": "adhesive", "expires_on": "2099-01-01"}))
    made(api.post("lots/AD-2/quarantine/", {"reason": "Arrived warm"}))
    queue_events(webhook["id"], jobs.head_number())
    send_due(webhook["id"])
    return {
        "recipe-drafts": draft["id"],
        "mix-verdicts": "M-1",
        "lot-verdicts": "AD-1",
        "tokens": token["id"],
        "webhooks": webhook["id"],
        "qualifications": made(api.get("qualifications/"))["results"][0]["id"],
        ("post_lot_lift_quarantine", "lots"): "AD-2",
    }
