"""A curve that is linear in the outcomes, so that its band is sharp (proofs/smoother.md)."""
