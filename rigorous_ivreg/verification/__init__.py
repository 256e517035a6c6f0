"""Evidence for someone who does not trust this library, and a test kit for other implementations.

The exact oracle and the certificate checker share no arithmetic with the code that they check. The searches and
`rigorous_ivreg.verification.strategies` need hypothesis.
"""

from .assertions import assert_encloses, assert_sound
from .counterexample import Counterexample
from .crosscheck import Finding, crosscheck
from .function_harness import find_function_counterexample
from .harness import find_counterexample
from .oracle import ExactRegion
from .self_test import SelfTest, self_test
from .verify import Report, verify

__all__ = [
    "Counterexample",
    "ExactRegion",
    "Finding",
    "Report",
    "SelfTest",
    "assert_encloses",
    "assert_sound",
    "crosscheck",
    "find_counterexample",
    "find_function_counterexample",
    "self_test",
    "verify",
]
