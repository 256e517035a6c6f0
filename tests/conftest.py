from hypothesis import HealthCheck, settings

from tests.support import runs

settings.register_profile(
    "seeded", max_examples=runs(100), derandomize=True, database=None, deadline=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")
