"""No input is read and then ignored: each rule and key changes a design, or is refused by name."""

import pytest

from ardeusi.engine.core.errors import InputError
from support.trial_sites import write_land
from support.trials import EVERY, SETTINGS, before_and_after, trials

TRIALS = trials()
# All of them take twelve minutes of processor time, so `make test` runs one in five.
RUN = sorted(TRIALS, key=lambda name: TRIALS[name]["site"])[:: 1 if EVERY else 5]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    land = tmp_path_factory.mktemp("land")
    write_land(land)
    return land


def test_every_setting_has_a_trial():
    assert sorted(SETTINGS.keys() ^ TRIALS.keys()) == [], "In tests/, run: python -m support.trials"


@pytest.mark.parametrize("name", RUN)
def test_it_changes_the_design_or_is_refused(folder, name):
    before, after = before_and_after(folder, name, TRIALS[name])
    assert not isinstance(before, InputError), before
    if refusal := TRIALS[name].get("refused"):
        assert isinstance(after, InputError) and refusal in str(after)
    else:
        assert not isinstance(after, InputError), after
        assert after != before
