import numpy as np
import pytest

from regiopop.quality.series import median


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("axis", [0, 1, -1])
@pytest.mark.parametrize("shape", [(40, 3, 6), (1, 5, 1), (4, 0, 3)])
def test_the_median_of_what_is_known_is_numpys(shape, axis):
    random = np.random.default_rng(1)
    values = np.where(random.random(shape) < 0.4, np.nan, random.normal(size=shape))
    np.testing.assert_allclose(median(values, axis), np.nanmedian(values, axis))
