import pytest

from dashboard.words import text


@pytest.mark.parametrize(
    ("fraction", "shown"),
    [
        (498 / 500, "99.6%"),
        (9_999 / 10_000, "99.99%"),
        (1 / 500, "0.2%"),
        (1 / 3, "33%"),
        (0, "0%"),
        (1, "100%"),
    ],
)
def test_only_all_is_a_hundred_per_cent_and_only_none_is_zero(fraction, shown):
    assert text.share(fraction) == shown


@pytest.mark.parametrize(
    ("value", "less", "shown"),
    [
        (10.006, 3.004, "$7.01"),
        (10.004, 9.996, "≈$0"),
        (1.005 + 1e-12, 1.005 - 1e-12, "$0"),
        (1, 3.5, "−$2.50"),
    ],
)
def test_a_difference_is_that_of_the_amounts_as_written(value, less, shown):
    assert text.dollars(text.difference(value, less)) == shown


def test_parts_add_up_to_their_total_as_written():
    assert text.adding_up([1.004, 2.003, 3.002, 0]) == [1.01, 2, 3, 0]
    assert text.adding_up([1.006, -2.003, 3.007]) == [1, -2, 3.01]
