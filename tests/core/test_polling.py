"""The rule for time, on a clock that the test moves."""

import math

import pytest

from gpu_ddts.core.control import Control
from gpu_ddts.core.polling import Stopped, expect, optional, poll, polled, slices, unpolled


@pytest.fixture
def control():
    control = Control(100, horizon=100)
    control.now = 0
    control.clock.seconds = lambda: control.now
    with polled(control, control.is_called_off):
        yield control


def seconds_of_polling(control, share):
    """Take an optional step of a second a part, which would never end by itself."""
    began = control.now
    with optional(share):
        while control.now < 1000:
            control.now += 1
            poll()
    return control.now - began


def test_an_optional_step_ends_quietly_with_its_share(control):
    assert seconds_of_polling(control, 0.1) == 11 and control.reason is None


def test_a_step_may_have_less_than_its_share(control):
    with optional(0.5, most_seconds=3):
        assert seconds_of_polling(control, 1) == 4


def test_an_inner_step_has_no_more_time_than_the_outer_one(control):
    with optional(0.05):
        assert seconds_of_polling(control, 0.5) == 6


def test_no_clock_cuts_a_step_of_a_repeatable_run_short(control):
    control.horizon = math.inf
    assert seconds_of_polling(control, 0.1) == 1000


@pytest.mark.parametrize("reason", ["time_limit", "patience", "callback"])
def test_the_end_of_a_run_passes_through_an_optional_step(control, reason):
    control.end(reason)
    with unpolled():
        poll()
    with pytest.raises(Stopped), optional(1):
        poll()


def test_a_run_that_has_met_its_target_may_go_on_until_its_limit(control):
    control.end("target")
    poll()
    control.now = 100
    with pytest.raises(Stopped):
        poll()


def test_a_step_that_cannot_end_in_time_is_not_begun(control):
    expect(99)
    with pytest.raises(Stopped):
        expect(101)
    assert control.reason == "time_limit"


def test_slices_cover_everything_and_stop_between_two(control):
    assert [at for part in slices(10, 4) for at in range(10)[part]] == list(range(10))
    parts = slices(10, 4)
    next(parts)
    control.interrupt()
    with pytest.raises(Stopped):
        next(parts)
