"""The arm that has the first turns on a large graph, and no other."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ....backends.inputs import KernelInput
from ....core.compilation import WarmUps
from ...plans.rules import Random
from ...plans.sizing import is_large_and_uneven, is_planar
from ...population import recursion
from ...population.pool import Pool
from ...scheduling.arm import Arm, Standing
from ...scheduling.host import Host
from .deep_annealing import DeepAnnealing
from .epochs import Epoch, EpochArm, anneals
from .merged_deep_anneals import MergedDeepAnneals

# Where wide rounds follow, they take over after this share of the time, or after so long an anneal.
DEEP_SHARE = 0.2
HANDOVER_SWEEPS = 30_000
PLANAR_HANDOVER_SWEEPS = 150

# Where merging may pay, it is tried after two anneals of these lengths, if there is time for so many sweeps.
TRIAL_SWEEPS = (50, 400)
MERGING_SWEEPS = 1200
# It pays if it gains this share of what the second of those did. After anneals of half these lengths, the
# share was 0.18 on a random graph of degree 14, and 0.28 to 0.5 at degree 9, on lattices and in space.
PAYING_SHARE = 0.2
# Where it does not, wide rounds follow only if there is time for so many deep sweeps.
UNMERGED_SWEEPS = 50_000


@dataclass
class DeepOpening(EpochArm):
    """It runs ever longer deep anneals. On uneven weights it soon tries to merge short ones instead."""

    NAME = DeepAnnealing.NAME

    hands_over: bool  # whether wide rounds may follow
    may_merge: bool  # until that has been tried
    latest: DeepAnnealing | None = None  # the anneals that came before the trial, once they have ended
    has_ended: bool = False

    @classmethod
    def on(cls, host: Host, elites: Pool) -> Sequence[Arm]:
        if not host.inputs.has("deep"):
            return []
        may_merge = is_large_and_uneven(host.inputs.lists) and host.uses(MergedDeepAnneals.NAME)
        return [DeepOpening(anneals(host.inputs), may_merge and host.uses("recombination"))]

    @classmethod
    def warm_ups(cls, inputs: KernelInput) -> WarmUps:
        return recursion.WARM_UPS if inputs.has("deep") and is_large_and_uneven(inputs.lists) else {}

    def can_go_on(self, inputs: KernelInput) -> bool:
        return self.has_ended or (inputs.has("deep") and anneals(inputs) == self.hands_over)

    def opens(self, host: Host) -> bool:
        return not self.has_ended

    def least_work(self, host: Host, standing: Standing) -> float:
        return math.inf

    def next_epoch(self, host: Host, random: Random, elites: Pool, standing: Standing) -> Epoch:
        best = elites[:1]
        latest = self.latest
        if latest is None:
            if not self.may_merge:
                return self._ever_longer(host, DeepAnnealing(best), self.hands_over)
            first, second = TRIAL_SWEEPS
            return DeepAnnealing(best, first_sweeps=first, growth=second / first, sweep_limit=second)
        sweeps_left = host.seconds_left() / latest.seconds_per_sweep if latest.seconds_per_sweep else math.inf
        if self.may_merge and sweeps_left >= MERGING_SWEEPS:
            least_gain = PAYING_SHARE * latest.gain
            return MergedDeepAnneals(best, least_gain=least_gain, hands_over=self.hands_over)
        self.may_merge = False
        resumed = DeepAnnealing(best, longest=latest.longest, seconds_per_sweep=latest.seconds_per_sweep)
        return self._ever_longer(host, resumed, self.hands_over and sweeps_left >= UNMERGED_SWEEPS)

    def _ever_longer(self, host: Host, epoch: DeepAnnealing, hands_over: bool) -> DeepAnnealing:
        if hands_over:
            left = host.seconds_left()
            epoch.sweep_limit = PLANAR_HANDOVER_SWEEPS if is_planar(host.inputs.lists) else HANDOVER_SWEEPS
            epoch.ends_at = (1 - DEEP_SHARE) * left if left < math.inf else -math.inf
        return epoch

    def learn_from(self, epoch: Epoch, growth: float) -> None:
        if isinstance(epoch, MergedDeepAnneals):
            self.may_merge = False
            self.has_ended = epoch.pays
        elif self.may_merge:
            assert isinstance(epoch, DeepAnnealing)
            self.latest = epoch
        else:
            self.has_ended = True
