"""RANDOM_WALK_MINUTES=10 goes on with more seeds for that long."""

import os
import time
from itertools import count

import pytest

from panel.random_walk import WITH_STRUCTURES, WITHOUT_STRUCTURES, RandomWalk

STEPS_A_SEED = 30


def walk(user, app, folder, seed, kinds, steps=STEPS_A_SEED):
    app.scene.Clear(False)
    walker = RandomWalk(user, app, folder, seed, kinds)
    try:
        for _ in range(steps):
            walker.step()
    except BaseException:
        print(f"Seed {seed}:", *walker.taken)
        raise
    return walker


def test_no_walk_shows_a_wrong_dose_or_loses_a_mark(user, app, tmp_path):
    walks = [walk(user, app, tmp_path, seed, WITHOUT_STRUCTURES) for seed in range(4)]
    checked = sum(each.checked_doses for each in walks)
    assert checked > STEPS_A_SEED, "the walks hardly ever had a dose on show"


def test_nor_does_one_with_structures(user, app, tmp_path):
    """It is short, since most of its steps take a search."""
    assert walk(user, app, tmp_path, 0, WITH_STRUCTURES, steps=6).checked_figures > 3


@pytest.mark.skipif("RANDOM_WALK_MINUTES" not in os.environ, reason="set RANDOM_WALK_MINUTES")
def test_a_long_walk(user, app, tmp_path):
    end = time.monotonic() + 60 * float(os.environ["RANDOM_WALK_MINUTES"])
    seeds, checked = count(int(os.environ.get("RANDOM_WALK_SEED", "100"))), []
    while time.monotonic() < end:
        seed = next(seeds)
        kinds = WITHOUT_STRUCTURES + WITH_STRUCTURES if seed % 2 else WITH_STRUCTURES
        checked.append(walk(user, app, tmp_path, seed, kinds).checked_doses)
    print(f"{STEPS_A_SEED * len(checked)} steps; doses were checked {sum(checked)} times.")
    assert sum(checked) > len(checked)
