"""Rigs in which a run is a whole curve: the quantities that are found from all of its rows."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from reduce.errors import Messages
from reduce.study.blueprint import Blueprint

if TYPE_CHECKING:
    from reduce.runs.readings import Readings

# By rig: fills in the leaves, terms and flags of the rig's Recorded quantities.
CONDENSERS: dict[str, Callable[[Blueprint, "Readings", Messages], None]] = {}
