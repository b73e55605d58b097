import pytest

from process.recipes.drafts import copy_to_draft, save_draft
from process.recipes.review import review
from process.recipes.services import newest_version
from tests.pages import elements, text


class Editor:
    def __init__(self, browser, draft):
        self.browser, self.draft, self.url = browser, draft, f"/recipe-drafts/{draft.pk}/"

    def open(self, address):
        """What a browser would send if nothing were touched."""
        values = {}
        for field in self.browser.get(f"{self.url}edit/{address}/").context["form"]:
            value = field.value()
            if value is None and field.widget_type == "select":
                value = field.field.choices[0][0]
            if value is not None and (value is not False or field.widget_type != "checkbox"):
                values[field.name] = value
        return values

    def edit(self, address, **values):
        return self.browser.post(f"{self.url}edit/{address}/", self.open(address) | values)

    def fault_links(self):
        """The address of the form that each fault's place links to."""
        links = elements(self.browser.get(self.url), "[role=alert] li a")
        return {link.get_text(strip=True): link["href"].removeprefix(f"{self.url}edit/") for link in links}

    @property
    def now(self):
        self.draft.refresh_from_db()
        return review(self.draft.text)


@pytest.fixture
def editor(signed_in, engineer):
    return Editor(signed_in(engineer), copy_to_draft(recipe=newest_version(), actor=engineer))


@pytest.mark.slow
def test_saving_any_form_untouched_changes_nothing(editor):
    shipped = newest_version().definition
    addresses = [
        "recipe",
        "adhesive",
        "adhesive.cure_schedules.1",
        "adhesive.cure_schedules.4",
        "steps.2",
        "steps.6",
        "steps.7",
    ]
    addresses += [f"steps.{place}" for place in ("1.fields.1", "1.fields.3", "2.fields.1", "2.fields.4", "4.fields.2")]
    addresses += [f"steps.{place}" for place in ("6.fields.1", "6.fields.4", "8.fields.2")]
    for address in addresses:
        assert editor.edit(address).status_code == 302, address
        assert editor.now.definition == shipped, address
    assert editor.draft.revision == 1


@pytest.mark.slow
def test_steps_fields_gates_and_schedules_can_be_added(editor):
    gate = {"gates__instruments__1__kind": "scale", "gates__lots": ["pad"]}
    editor.edit("steps.new", key="weigh", name="Weigh", after=["cure"], instructions="One\r\nTwo", position=8, **gate)
    window = {"window__min__plus": "0", "window__max__times": "0,5", "window__max__of": "pad_diameter_mm"}
    editor.edit("steps.8.fields.new", key="mass_g", label="Mass", **window)
    ratio = {
        "inputs__ratio__numerator": "mass_g",
        "inputs__ratio__denominator": "hours",
        "inputs__wedge__tilt_deg": "hours",
    }
    editor.edit("steps.8.fields.new", key="rate", label="Rate", formula="ratio", **ratio)
    editor.edit("steps.8.fields.new", key="chipped", label="Chipped", type="boolean", window__equals="False")
    stages = {"stages__0__min_c": "0", "stages__0__hours": "30", "stages__1__min_c": "40", "stages__1__hours": "10"}
    editor.edit("adhesive.cure_schedules.new", name="Low stress", **stages)
    recipe = editor.now.definition
    step = recipe.steps[7]
    assert (step.instructions, step.gates.lots, step.gates.instruments[0].kind) == ("One\nTwo", ("pad",), "scale")
    assert step.fields[0].window.bounds({"pad_diameter_mm": 25}) == (0, 12.5)
    assert step.fields[1].sources == {"numerator": "mass_g", "denominator": "hours"}
    assert step.fields[2].window.equals is False and editor.open("steps.8.fields.3")["window__equals"] is False
    assert [(stage.min_c, stage.hours) for stage in recipe.adhesive.cure_schedules[4].stages] == [(0, 30), (40, 10)]


def test_other_steps_follow_a_renamed_step(editor):
    editor.edit("steps.3", key="wash")
    steps = editor.now.definition.step_by_key
    assert (steps["prime"].after, steps["bond"].max_wait.restart) == (("wash",), ("wash", "prime"))


def test_a_step_that_takes_anothers_key_leaves_the_prerequisites_alone(editor):
    editor.edit("steps.3", key="mask")
    assert editor.now.data["steps"][3]["after"] == ["clean"]


def test_a_removal_shows_its_faults_each_linked_to_the_form_that_mends_it(editor):
    editor.browser.post(f"{editor.url}remove/steps.5/", {"revision": 1})
    assert editor.fault_links() == {"steps.bond.after": "steps.5/"}
    assert text(editor.browser.get(editor.url), "[role=alert] li") == "steps.bond.after: There is no step locate."
    editor.edit("steps.5", after=["prime"])
    editor.edit("steps.3.fields.1", window__min__plus="9")
    assert editor.fault_links() == {"steps.clean.fields.rinse_ph.window": "steps.3.fields.1/"}
    editor.edit("steps.3.fields.1", window__min__plus="", window__max__plus="")
    assert editor.now.definition.field_by_key["rinse_ph"].window is None


def test_the_step_that_starts_a_wait_can_be_removed(editor):
    assert editor.browser.post(f"{editor.url}remove/steps.3/", {"revision": 1}).status_code == 302
    assert editor.fault_links() == {
        "steps.prime.after": "steps.3/",
        "steps.locate.after": "steps.4/",
        "steps.inspect.fields.figure_change_waves.inputs": "steps.7.fields.2/",
    }


@pytest.mark.parametrize(
    ("address", "values"),
    [
        ("steps.new", {"key": "Bad key", "name": "N", "max_wait__hours": "-1", "gates__instruments__0__kind": "A"}),
        ("steps.1.fields.new", {"key": "k", "label": "L", "formula": "ratio"}),
        ("adhesive.cure_schedules.new", {"name": "N"}),
        ("adhesive.cure_schedules.new", {"name": "N", "stages__1__max_c": "3"}),
    ],
)
def test_an_incomplete_part_is_saved_and_can_be_opened_again(editor, address, values):
    assert editor.edit(address, **values).status_code == 302
    assert editor.now.faults and editor.now.data
    (part,) = set(editor.fault_links().values())
    assert part.startswith(address.removesuffix("new"))
    assert editor.browser.get(f"{editor.url}edit/{part}").status_code == 200


def test_a_form_from_before_anothers_save_is_refused_and_keeps_what_was_typed(editor, engineer):
    typed = editor.open("steps.1") | {"instructions": "My careful words"}
    theirs = editor.draft.text.replace('"Mask"', '"Cover"')
    save_draft(draft=editor.draft, revision=1, text=theirs, actor=engineer)
    for _ in range(2):
        answer = editor.browser.post(f"{editor.url}edit/steps.1/", typed)
        assert (answer.status_code, text(answer, "[name=instructions]")) == (409, "My careful words")
        typed["revision"] = answer.context["form"]["revision"].value()
    assert editor.now.definition.steps[0].name == "Cover"
