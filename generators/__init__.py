"""The paper's matrix families and ours, and right-hand sides for any matrix."""

from ._registry import generate
from ._right_hand_sides import right_hand_side

__all__ = ["generate", "right_hand_side"]
