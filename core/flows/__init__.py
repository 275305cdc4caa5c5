"""Differential equations in floats, for the searches and for pictures. The proofs are in core.checker.flows.

`runge_kutta` follows the `field`, `flow` makes a map of it, `survey` and `diagnosis` choose what a definition
leaves open, and `system` shows the result to the searches.
"""

from core.flows.diagnosis import prepared, why_no_chaos
from core.flows.flow import Flow
from core.flows.survey import attractor
from core.flows.system import FlowSystem

__all__ = ["Flow", "FlowSystem", "attractor", "prepared", "why_no_chaos"]
