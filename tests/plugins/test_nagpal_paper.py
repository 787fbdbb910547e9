"""Tables 4 to 11 of Nagpal (2017), from the figures in its Tables 2 and 3."""

import numpy as np
import pytest

from shockbook_plugins.generators.nagpal.fits import FITS, one_in
from shockbook_plugins.generators.nagpal.shifts import conditional_shifts

# SPX, 2-year yield, 10-year yield, LQD, HYG, crude, DXY, loss.
TABLE_2 = [
    [-13.1, -0.82, -0.31, -19.6, -14.8, -29.2, 6.1, 70.3],
    [-27.1, 0.19, 0.38, -10.6, -22.4, -3.6, 7.7, 41.2],
    [-22.6, -0.18, 0.13, -9.4, -19.7, -21.1, 4.4, 40.7],
    [-16.4, -0.14, -1.21, 0.0, -11.4, -21.3, 5.9, 35.0],
    [-11.9, -0.22, -0.48, -2.3, -8.6, -34.4, -3.9, 28.5],
    [-16.3, -0.26, -0.73, -0.8, -12.8, -16.4, 1.0, 28.3],
    [-9.6, -0.05, -0.51, -2.8, -8.5, 2.4, 5.7, 24.9],
    [-12.0, -0.05, -0.06, -2.8, -6.5, -31.6, -2.9, 22.1],
    [-11.6, 0.19, 0.13, -4.6, -6.3, 13.0, -1.4, 20.8],
    [-11.3, -0.23, -0.47, -1.8, -6.2, -14.8, 5.7, 20.7],
    [-9.5, -0.07, -0.66, 0.4, -5.1, -21.8, 4.4, 19.4],
    [-5.8, 0.15, 0.61, -7.4, -7.0, -1.0, -1.7, 18.5],
    [-7.5, -0.72, -0.34, -3.2, -4.6, 17.4, -5.2, 15.2],
    [-7.5, -0.59, -0.13, -3.6, -6.8, 7.1, -0.8, 14.2],
    [-6.9, -0.06, -0.13, -1.8, -6.7, -9.7, 3.9, 13.9],
    [-1.9, -0.01, -0.52, 1.1, -6.7, -39.5, 4.0, 13.6],
    [-6.3, 0.02, -0.05, -1.4, -8.5, -11.5, 0.7, 13.5],
    [-4.3, -0.09, -0.23, -1.7, -2.6, -2.2, 1.2, 12.5],
    [-7.4, -0.05, -0.23, -1.0, -3.0, -7.2, 2.6, 12.4],
]
TABLE_3 = [
    [-29.8, -0.64, 0.11, -19.3, -26.0, -34.2, 7.7, 68.5],
    [-27.1, 0.19, 0.38, -10.6, -22.4, -3.6, 7.7, 41.2],
    [-11.7, 0.1, 0.16, -6.0, -8.0, 1.8, -1.1, 25.2],
    [-5.8, 0.15, 0.61, -7.4, -7.0, -1.0, -1.7, 18.5],
    [-7.1, 0.3, 0.12, -2.6, -7.4, -28.6, 1.9, 18.0],
    [-2.0, 0.13, 0.3, -4.7, -4.9, -16.8, -0.3, 14.5],
    [-2.7, -0.16, 0.1, -3.9, -8.3, 15.7, -2.1, 12.3],
    [0.5, 0.03, 0.1, -4.1, -1.8, 8.3, 1.7, 9.5],
    [-4.3, 0.05, 0.1, -2.2, -4.6, -2.1, 2.2, 9.0],
    [-6.0, 0.14, 0.11, -1.4, -1.9, -5.4, -1.8, 8.9],
    [-3.1, 0.07, 0.41, -3.9, -3.8, -2.9, -1.2, 8.3],
    [-4.0, 0.14, 0.13, -1.8, -3.9, -3.2, 2.0, 8.1],
    [-1.4, 0.04, 0.13, -2.7, -1.7, -2.8, 0.5, 7.4],
    [-0.9, 0.31, 0.3, -3.3, 0.0, 2.9, 1.7, 6.8],
    [-2.1, 0.03, 0.14, -2.8, -0.9, 29.1, -5.0, 6.5],
    [-3.7, 0.1, 0.29, -2.6, -3.1, -5.4, 2.8, 6.4],
    [0.8, -0.01, 0.1, -3.0, -0.8, 7.4, -0.8, 6.3],
]
YEARS = 3425 / 365.25
# The tables print one decimal, and two for yields. So do their inputs.
ROUNDING = [0.12, 0.012, 0.012, 0.12, 0.12, 0.12, 0.12]


def scenario(table, threshold, distribution, years, extra_loss=0):
    rows = np.array([row for row in table if row[-1] > threshold])
    loss = one_in(years, rows[:, -1], threshold, YEARS, distribution)[1]
    return loss, conditional_shifts(rows[:, :-1], rows[:, -1], loss + extra_loss)[0]


@pytest.mark.parametrize(
    ("distribution", "unconstrained", "rates_up"),
    [
        ("chi2", [0.4536, 10.1133], [0.2108, 2.4118]),
        ("gamma", [0.7572, 16.5061], [0.3958, 25.7362]),
        ("gumbel", [18.9023, 8.3365], [10.5494, 7.5378]),
    ],
)
def test_tables_4_to_6(distribution, unconstrained, rates_up):
    for table, threshold, printed in ((TABLE_2, 12, unconstrained), (TABLE_3, 6, rates_up)):
        fit = FITS[distribution](np.array(table)[:, -1], threshold)
        assert list(fit.parameters.values()) == pytest.approx(printed, rel=0.003)


@pytest.mark.parametrize(
    ("distribution", "table_7", "table_8"),
    [
        ("chi2", [44, 51, 61], [37, 47, 60]),
        ("gamma", [43, 54, 68], [33, 46, 66]),
        ("gumbel", [38, 44, 52], [27, 32, 39]),
    ],
)
def test_tables_7_and_8(distribution, table_7, table_8):
    for table, threshold, printed in ((TABLE_2, 12, table_7), (TABLE_3, 6, table_8)):
        losses = [scenario(table, threshold, distribution, years)[0] for years in (5, 10, 25)]
        assert losses == pytest.approx(printed, abs=0.55)


# By table, threshold and distribution: the shifts at 5, 10 and 25 years.
SHIFTS = {
    (9, 12, "chi2"): [
        [-16.5, -0.29, -0.27, -9.4, -14.2, -19.3, 4.2],
        [-18.6, -0.35, -0.28, -11.4, -16.3, -22.2, 5.1],
        [-21.2, -0.41, -0.3, -14.0, -18.8, -25.6, 6.1],
    ],
    (9, 12, "gamma"): [
        [-19.6, -0.37, -0.29, -12.4, -17.3, -23.5, 5.5],
        [-22.6, -0.44, -0.3, -15.4, -20.2, -27.5, 6.7],
        [-26.7, -0.54, -0.32, -19.4, -24.1, -33.0, 8.3],
    ],
    (9, 12, "gumbel"): [
        [-14.8, -0.25, -0.27, -7.6, -12.5, -16.9, 3.5],
        [-16.5, -0.29, -0.27, -9.3, -14.2, -19.2, 4.2],
        [-18.7, -0.35, -0.28, -11.5, -16.3, -22.2, 5.1],
    ],
    (10, 6, "chi2"): [
        [-17.0, -0.11, 0.22, -10.2, -15.0, -13.1, 3.7],
        [-22.3, -0.2, 0.22, -12.9, -19.5, -18.6, 5.1],
        [-29.2, -0.3, 0.23, -16.3, -25.2, -25.6, 7.0],
    ],
    (10, 6, "gamma"): [
        [-18.2, -0.13, 0.22, -10.8, -16.0, -14.4, 4.0],
        [-25.1, -0.24, 0.22, -14.3, -21.8, -21.5, 5.9],
        [-34.9, -0.39, 0.23, -19.3, -30.0, -31.5, 8.5],
    ],
    (10, 6, "gumbel"): [
        [-11.9, -0.03, 0.21, -7.6, -10.8, -7.9, 2.3],
        [-14.7, -0.07, 0.22, -9.0, -13.1, -10.8, 3.1],
        [-18.3, -0.13, 0.22, -10.8, -16.1, -14.5, 4.0],
    ],
    (11, 8, "chi2"): [
        [-17.3, -0.11, 0.22, -10.3, -15.3, -13.7, 3.7],
        [-23.1, -0.21, 0.22, -13.3, -20.0, -18.9, 5.4],
        [-30.3, -0.34, 0.22, -17.1, -25.8, -25.3, 7.4],
    ],
}


@pytest.mark.parametrize(("number", "threshold", "distribution"), SHIFTS)
def test_tables_9_to_11(number, threshold, distribution):
    # The paper's Gamma columns count the threshold twice, and follow from its losses only with that added.
    extra = threshold if distribution == "gamma" else 0
    for years, printed in zip((5, 10, 25), SHIFTS[number, threshold, distribution], strict=True):
        shifts = scenario(TABLE_2 if number == 9 else TABLE_3, threshold, distribution, years, extra)[1]
        assert (np.abs(shifts - printed) <= ROUNDING).all(), shifts


def test_gamma_shifts_follow_the_loss_of_table_7():
    shifts = scenario(TABLE_2, 12, "gamma", 10)[1]
    assert shifts[[0, 3]] == pytest.approx([-19.2, -12.0], abs=0.05)
