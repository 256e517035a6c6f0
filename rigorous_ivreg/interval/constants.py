"""Mathematical constants as intervals."""

import numpy as np

from .core import Interval
from .true_ends import TrueEnds

_BELOW_PI, _ABOVE_PI = np.array(3.141592653589793), np.array(3.1415926535897936)

pi = Interval._from_ends(_BELOW_PI, _ABOVE_PI, TrueEnds.between(_ABOVE_PI, _BELOW_PI))
"""The two doubles next to π. It stands for that one number, which is neither of them."""
