"""A polynomial with the layouts of its tuned kernels, each made when it is first needed."""

from functools import cached_property

from .flips import FlipLayout, lay_out_flips
from .replica_layout import ReplicaLayout, lay_out_replicas
from .terms import Polynomial


class Layouts:
    def __init__(self, terms: Polynomial) -> None:
        self.terms = terms

    @cached_property
    def flips(self) -> FlipLayout:
        return lay_out_flips(self.terms)

    @cached_property
    def replicas(self) -> ReplicaLayout:
        return lay_out_replicas(self.terms)
