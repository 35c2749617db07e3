import numba
import pytest

from hawkes_core.kernels.jit import leaf
from hawkes_core.kernels.jit.pipeline import Kernel


@leaf
def larger(a, b):
    return max(a, b)


def test_a_part_is_compiled_once_for_all_constants_and_leaves_other_numba_code_as_it_was():
    assert Kernel(lambda x: larger(x, 0) + larger(x, 7) + larger(x, b=x))(3) == 3 + 7 + 3
    assert len(larger.signatures) == 1
    assert numba.njit(lambda x: max(x, 5))(3) == 5


def test_python_cannot_call_a_part_which_has_no_machine_code_of_its_own():
    with pytest.raises(TypeError, match="Only a kernel can call larger"):
        larger(1, 2)
