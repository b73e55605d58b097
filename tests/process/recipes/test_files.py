import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from process.recipes.difference import RecipeChange, difference
from process.recipes.exchange import MOST_BYTES, as_data, clean_recipe_text, decode_recipe, to_toml
from process.recipes.files import parse_recipe, validate
from process.recipes.review import review
from process.recipes.services import shipped_text
from process.rules.errors import Invalid, TooLarge
from tests.fixtures.installation import ROOT

TEXT = shipped_text()
SHIPPED = parse_recipe(TEXT)
PH, WEDGE = "steps.clean.fields.rinse_ph", "steps.inspect.fields.wedge_pct"
CHANGE, CURE = "steps.inspect.fields.figure_change_waves", "steps.cure.fields.cure_pct"
GRIT, RESTART = "steps.clean.fields.abrasive_grit", 'restart = ["clean", "prime"]'


def edited(old, new):
    assert old in TEXT
    return TEXT.replace(old, new, 1)


@pytest.mark.parametrize(
    ("old", "new", "place", "cause"),
    [
        ('after = ["mask"]', 'after = ["clean"]', "steps.etch.after", "cycle, through etch and clean"),
        ('after = ["cure"]', 'after = ["inspect"]', "steps.inspect.after", "cycle, through inspect"),
        ('after = ["mask"]', 'after = ["musk"]', "steps.etch.after", "no step musk"),
        ('key = "inspect"', 'key = "mask"', "steps.mask", "Two steps"),
        ('key = "rinse_ph"', 'key = "cycles"', "steps.clean.fields.cycles", "Another field"),
        ('key = "rinse_ph"', 'key = "final_grit_um"', "steps.clean.fields.final_grit_um", "Another field"),
        ('after = "clean", hours', 'after = "cure", hours', "steps.bond.max_wait", "cure does not come before"),
        (RESTART, 'restart = ["prime"]', "steps.bond.max_wait.restart", "Name clean"),
        ('when = "depth_um"', 'when = "depth"', "steps.etch.gates.instruments", "no entered field depth"),
        ("min = 0, max = 14", "min = 15, max = 14", f"{PH}.possible", "inverted"),
        ("default = 240", "default = 0", f"{GRIT}.default", "above 0"),
        ('formula = "wedge"', 'formula = "wedge"\ndefault = 1', f"{WEDGE}.default", "entered number"),
        ("default = 240", "unique = true", f"{GRIT}.unique", "text field"),
        ("min = 6, max = 8", "min = 8, max = 6", f"{PH}.window", "inverted"),
        (
            "times = 3 }",
            'times = 3 }, max = { of = "final_grit_um" }',
            "steps.etch.fields.effective_depth_um.window",
            "inverted",
        ),
        ("min = 6, max = 8", "equals = true", f"{PH}.window", "no equals"),
        ("min = 6,", 'min = { of = "pad_diameter_mm" },', f"{PH}.window", "only on final_grit_um"),
        ("equals = true", "min = 1", "steps.mask.fields.ppe_and_venting_checked.window", "has equals"),
        ('label = "Rinse pH"', 'label = "pH"\ntype = "text"', f"{PH}.window", "no window"),
        ('formula = "wedge"', 'formula = "eval"', f"{WEDGE}.formula", "no formula eval"),
        ('formula = "wedge"', 'formula = "wedge"\ntype = "whole"', f"{WEDGE}.type", "is a number"),
        ('formula = "wedge"', 'inputs = { a = "b" }', f"{WEDGE}.inputs", "with a formula"),
        ("inputs = { after", 'inputs = { x = "hours", after', f"{CHANGE}.inputs", "not x"),
        ('key = "tilt_deg"', 'key = "tilt"', f"{WEDGE}.inputs", "needs tilt_deg"),
        ('after = "figure_rms_after_waves"', 'after = "tilt_deg"', f"{CHANGE}.inputs", "pad field tilt_deg"),
        (
            'Effective depth"\nscope = "pad"',
            'E"\nscope = "segment"',
            "steps.etch.fields.effective_depth_um.scope",
            "each pad",
        ),
        ('after = ["bond"]', "", f"{CURE}.formula", "follows another"),
        ("min_c = 66,", "min_c = 66, max_c = 60,", "adhesive.cure_schedules.2", "inverted"),
    ],
)
def test_a_recipe_that_could_not_be_run_is_refused_with_the_place(old, new, place, cause):
    with pytest.raises(Invalid) as refusal:
        parse_recipe(edited(old, new))
    assert any(fault.field == place and cause in fault.message for fault in refusal.value.faults), refusal.value


@pytest.mark.parametrize(
    ("old", "new", "place", "cause"),
    [
        ("format = 1", "format = 2", "format", "should be 1"),
        ('code = "pad-bonding"', 'code = "Pad bonding"', "code", "lower-case"),
        ('label = "Rinse pH"', "", f"{PH}.label", "required"),
        ("default = 240", "defualt = 240", f"{GRIT}.defualt", "no such entry"),
        ("min = 6,", 'min = "6",', f"{PH}.window.min", "without quotes"),
        ("min = 6,", "min = nan,", f"{PH}.window.min", "finite"),
        ("min = 6,", "min = true,", f"{PH}.window.min", "a number"),
        ("times = 3 }", 'times = "3" }', "steps.etch.fields.effective_depth_um.window.min.times", "a number"),
        ("hours = 168", "hours = 0", "adhesive.cure_schedules.1.stages.1.hours", "greater than 0"),
        ('key = "mask"', "key = 7", "steps.1.key", "string"),
        ("format = 1", "format = = 1", None, "line 3"),
        pytest.param("format = 1", "format = " + "1" * 5000, None, "not a recipe file", id="digits"),
        pytest.param("format = 1", "a = " + "[" * 5000, None, "not a recipe file", id="nesting"),
        pytest.param("format = 1", "a." * 50_000 + "a = 1", None, "Line 3", id="dots"),
    ],
)
def test_one_slip_is_one_fault(old, new, place, cause):
    (fault,) = review(edited(old, new)).faults
    assert fault.field == place and cause in fault.message, fault


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    prose=st.text(st.sampled_from("\"\\\r\n\t'µ#\x7f\x1a\ufeff\u2028 a🔭"), max_size=20),
    bound=st.floats(-1e12, 8),
)
def test_an_export_reads_back_as_the_same_recipe(prose, bound):
    data = as_data(SHIPPED) | {"description": prose}
    data["steps"][2]["fields"][0]["window"]["min"] = bound
    definition = validate(data)
    text, _ = decode_recipe(to_toml(as_data(definition)).encode())
    assert parse_recipe(clean_recipe_text(text)) == definition


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_reads_the_same_however_it_was_saved(encoding, ending):
    text, notes = decode_recipe(TEXT.replace("\n", ending).encode(encoding))
    assert parse_recipe(clean_recipe_text(text)) == SHIPPED
    assert bool(notes) == (encoding == "cp1252")


def test_a_named_code_page_is_used():
    assert decode_recipe('name = "Łódź"'.encode("cp1250"), "cp1250") == ('name = "Łódź"', [])


def test_a_file_that_is_too_large_or_no_text_or_damaged_is_refused():
    with pytest.raises(TooLarge):
        decode_recipe(b"#" * (MOST_BYTES + 1))
    with pytest.raises(Invalid, match="not a text file"):
        decode_recipe(b"%PDF-1.7")
    with pytest.raises(Invalid, match="Line 2 has bytes"):
        decode_recipe(TEXT.encode().replace(b"A source", b"A \xff", 1))


def test_the_difference_names_only_what_changed():
    data = as_data(SHIPPED)
    assert difference(SHIPPED, data) == []
    clean = data["steps"][2]
    clean["fields"][0]["window"]["min"] = 0
    clean["fields"].reverse()
    del data["steps"][3]["gates"]
    data["steps"].append({"key": "pack", "after": ["inspect"]})
    assert difference(SHIPPED, data) == [
        RecipeChange(
            "steps.clean.fields (order)",
            "rinse_ph, abrasive_grit, water_break_passed",
            "water_break_passed, abrasive_grit, rinse_ph",
        ),
        RecipeChange(f"{PH}.window.min", "6", "0"),
        RecipeChange("steps.prime.gates.lots", "primer", None),
        RecipeChange("steps.pack.key", None, "pack"),
        RecipeChange("steps.pack.after", None, "inspect"),
    ]


def test_the_manuals_example_is_a_recipe():
    manual = (ROOT / "docs/recipes.md").read_text(encoding="utf-8")
    assert [step.key for step in parse_recipe(manual.split("```toml")[1].split("```")[0]).steps] == ["bond", "cure"]
