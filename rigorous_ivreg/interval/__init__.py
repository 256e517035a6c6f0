"""`Interval`, its functions and its derivatives."""

import numpy as np

from . import linear_systems
from .bounds import Bounds
from .calculus.jacobian import jacobian
from .calculus.mean_value import mean_value_form
from .calculus.ranges import range_of
from .constants import pi
from .core import Interval
from .numpy_functions import COMPOSED

# These two are written with `Interval`, so they can join the table only after it is defined.
COMPOSED.update({np.linalg.solve: linear_systems.solve, np.linalg.inv: linear_systems.inverse})

__all__ = ["Bounds", "Interval", "jacobian", "mean_value_form", "pi", "range_of"]
