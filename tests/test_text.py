import subprocess
import sys

import pytest

from hawkes_core import text


@pytest.mark.parametrize(("value", "written"), [(1234.5, "1,234"), (9.96, "10"), (0.256, "0.26"), (1e-5, "0.00001")])
def test_a_rounded_number_has_no_exponent(value, written):
    assert text.rounded(value) == written


@pytest.mark.parametrize(
    ("seconds", "written"),
    [(0.1, "1 second"), (14, "10 seconds"), (58, "1 minute"), (200, "3 minutes"), (5400, "1.5 hours")],
)
def test_a_wait_is_coarse(seconds, written):
    assert text.describe_wait(seconds) == written


def test_lists_counts_and_small_values():
    assert [text.listed(items) for items in ("A", "AB", "ABC")] == ["A", "A and B", "A, B and C"]
    assert [text.counted(count, "fit") for count in (1, 1200)] == ["1 fit", "1,200 fits"]
    assert [text.p_value(p) for p in (None, 1e-9, 0.05)] == ["", "under 0.001", "0.050"]
    assert [text.expected_count(value) for value in (1e-9, 0.05)] == ["under 0.001", "0.05"]


def test_text_does_not_load_numba():
    code = "import sys, hawkes_core.text; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
