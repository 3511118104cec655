import pytest

from lbq_xl.sheets.report.formats import exact, fitted, percent, shown


@pytest.mark.parametrize(
    ("number_format", "text"),
    [
        ("General", "1,234.50"),
        ('"$"#,##0.00', "$1,234.50"),
        ("#,##0.00\\ [$€-407]", "1,234.50 €"),
        ("[$£-809]#,##0.0;[Red]-[$£-809]#,##0.0", "£1,234.5"),
        ('_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)', "$1,234.50"),
        ('#,##0.00 "kr; net"', "1,234.50 kr; net"),
        ("0.00E+00", "1,234.50"),
        ("@", "1,234.50"),
    ],
)
def test_a_figure_in_a_sentence_has_the_planners_currency_and_decimals(number_format, text):
    assert shown(1234.5, number_format) == text


@pytest.mark.parametrize(
    ("number_format", "values", "expected"),
    [
        ('"$"#,##0', [1155.5, 12], '"$"#,##0'),
        ('"$"#,##0', [1155.5, 0.3], '"$"#,##0.0'),
        ("#,##0.00", [0.00042], "#,##0.000000"),
        ("#,##0.00", [7e10], "#,##0"),
        ("#,##0.00", [0, 0], "#,##0.00"),
        ("0.0%", [5e-6], "0.000000%"),
        ('#,##0.00;(#,##0.00);"-"', [5], "#,##0.00"),
    ],
)
def test_decimals_follow_the_size_of_the_figures(number_format, values, expected):
    assert fitted(number_format, values) == expected


@pytest.mark.parametrize(
    ("values", "expected"),
    [([10, 190], "#,##0"), ([0.1 + 0.2, 7], "#,##0.0"), ([2 / 3], "#,##0.0000"), ([0.004, 1], "#,##0.000")],
)
def test_times_show_the_decimals_that_they_have(values, expected):
    assert exact("General", values) == expected


@pytest.mark.parametrize(("value", "text"), [(611.625, "611.63"), (1.005, "1.01"), (-2.675, "-2.68")])
def test_a_half_is_rounded_up_as_the_cell_beside_the_sentence_rounds_it(value, text):
    assert shown(value, "0.00") == text


def test_a_small_share_is_not_rounded_to_nothing():
    assert [percent(share) for share in (0.093, 0.0004, 2e-6)] == ["9.3%", "0.04%", "less than 0.01%"]
