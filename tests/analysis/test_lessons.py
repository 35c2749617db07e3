import numpy as np
import pytest

from hawkes_core.analysis.teaching import lessons


@pytest.mark.parametrize("days", [0.0, 0.75, 3.0])
def test_the_ripple_follows_the_formula(days):
    lesson = lessons.ripple(days)
    assert lesson.now == pytest.approx(0.01 + 0.8 * np.exp(-days) / (2 * np.pi), rel=1e-4)
    assert lesson.offspring_so_far == pytest.approx(0.8 * (1 - np.exp(-days)), abs=1e-5)
    assert lesson.image.mean() * lessons.SIDE**2 == pytest.approx(1 + 0.8 * np.exp(-days), rel=1e-3)


@pytest.mark.parametrize("ratio", [0.0, 0.5, 0.9])
def test_family_sizes_follow_the_borel_law(ratio):
    sizes = lessons.cascades(ratio).sizes
    assert abs(sizes.mean() - lessons.mean_family_size(ratio)) <= 4 * np.sqrt(ratio / (1 - ratio) ** 3 / len(sizes))
    assert (sizes == 1).mean() == pytest.approx(np.exp(-ratio), abs=0.045)


@pytest.mark.parametrize("share", [0.0, 0.3, 0.7])
def test_the_fit_finds_the_hidden_share(share):
    lesson = lessons.mixture(share)
    assert lesson.true_share == pytest.approx(share, abs=4 * np.sqrt(share / 400))  # four standard errors
    assert lesson.fitted_share == pytest.approx(lesson.true_share, abs=0.06) and lesson.guessed_right > 0.85


def test_the_picture_is_the_average_of_the_waves_shown_and_more_waves_keep_the_first():
    few, many = lessons.waves(5), lessons.waves(500)
    np.testing.assert_allclose(np.mean(few.singles, axis=0), few.average, atol=1e-12)
    np.testing.assert_array_equal(few.singles, many.singles[:5])
    assert many.error < few.error / 4


def test_past_events_always_reward_a_sharper_map_and_new_ones_do_not():
    lesson = lessons.memory()
    assert (np.diff(lesson.seen_scores) > 0).all() and 0.2 <= lesson.best_width <= 1
    x, y, seen = lesson.events.x, lesson.events.y, lesson.seen.events
    width, count = 0.05, len(lesson.seen)  # so narrow that the town's edge hardly matters
    squares = (x[:, None] - x[seen]) ** 2 + (y[:, None] - y[seen]) ** 2
    density = 0.98 * np.exp(-squares / (2 * width**2)).mean(axis=1) / (2 * np.pi * width**2) + 0.02 / 100
    for scores, span in ((lesson.seen_scores, lesson.seen), (lesson.unseen_scores, lesson.unseen)):
        by_hand = count / len(span) - np.log(count / 100 * density[span.events]).mean()
        assert scores[lessons.WIDTHS.index(width)] == pytest.approx(by_hand, abs=0.01)
