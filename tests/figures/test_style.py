"""The circuits' colours stay apart for readers with red-green colour blindness."""

from itertools import combinations

import numpy as np
import pytest

from qschedwidgets.figures.style import GOOD, colour

# From Machado, Oliveira and Fernandes (2009), at full severity, for linear RGB.
SIGHTS = {
    "usual": np.eye(3),
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
}
XYZ = np.array([[0.434, 0.376, 0.190], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]])


def lab(shade, sight):
    linear = np.array([(int(shade[i : i + 2], 16) / 255) ** 2.2 for i in (1, 3, 5)])
    x, y, z = np.cbrt(XYZ @ np.clip(SIGHTS[sight] @ linear, 0, 1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("sight", SIGHTS)
def test_no_two_colours_are_closer_than_the_closest_of_okabe_and_itos_seven(sight):
    def closest(shades):
        return min(
            np.linalg.norm(lab(a, sight) - lab(b, sight)) for a, b in combinations(shades, 2)
        )

    own = [colour(circuit) for circuit in range(10)]
    assert closest(own) >= 0.9 * closest(own[:7]) > 10
    assert closest([own[2], GOOD]) > 15
