import pytest

from tests.validation import comparisons, mix_examples, reference_cases


def disagreements(rows):
    rows = list(rows)
    assert rows
    return [row for row in rows if not row.agrees]


@pytest.mark.parametrize(
    "table", [comparisons.paper, comparisons.fleet_limits, comparisons.handbook_factors, mix_examples.comparisons]
)
def test_tables_are_reproduced(table):
    assert disagreements(table()) == []


@pytest.mark.parametrize("case_id", reference_cases.CASES)
def test_worked_examples_are_reproduced(case_id):
    assert disagreements(reference_cases.compare(case_id)) == []
