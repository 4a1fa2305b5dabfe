"""The exercises' checker: on right answers in every form, and on wrong ones that nobody listed."""

import ast
import dataclasses
import inspect
import io
import math
import re

import numpy as np
import pandas as pd
import pytest
import scipy
from PIL import Image
from support.more_wrong_answers import MORE
from support.wrong_answers import WRONG

import sslab as ss
from sslab import exercises
from sslab.exercises import _code


def unpictured(name, **changes):
    return dataclasses.replace(exercises._find(name), picture=None, **changes)


@pytest.mark.parametrize("name", exercises.names())
def test_the_printed_solution_passes_and_each_mistake_is_named(name):
    notebook = {"np": np, "ss": ss, "math": math, "scipy": scipy}
    exec(exercises.solution(name).source, notebook)
    assert exercises.check(name, notebook[name.partition(".")[2]]).correct is True

    exercise = unpictured(name)
    assert exercise.mistakes
    for answers, correct in (exercise.mistakes, False), (exercise.readings, True):
        for answer, message in answers:
            verdict = exercise.check(answer)
            assert verdict.correct is correct and message in verdict.message

    unanswered = exercises.check(name, lambda *arguments: None)
    assert unanswered.correct is None
    assert repr(unanswered) == "Not answered yet: the function returns nothing."


FORMS = {
    "list": lambda x: x.tolist(),
    "column": lambda x: x.reshape(-1, 1) if x.ndim < 2 else x,
    "list of columns": lambda x: [np.array([v]) for v in x] if x.ndim == 1 else x,
    "generator": lambda x: iter(x) if x.ndim else x[()],
    "pandas": lambda x: pd.DataFrame(np.atleast_1d(x)),
    "nullable": lambda x: pd.Series(np.atleast_1d(x), dtype="Float64") if x.ndim < 2 else x,
    "masked": np.ma.masked_invalid,
    "complex": lambda x: x + 0j,
}


@pytest.mark.parametrize("name", exercises.names())
def test_a_right_answer_passes_in_any_container(name):
    exercise = unpictured(name)
    cases = exercise.cases()
    results = [exercise.solve(*case) for case in cases]

    def passes(form):
        formed = map(form, results)
        replay = iter(results)
        quick = dataclasses.replace(exercise, cases=lambda: cases, solve=lambda *_: next(replay))
        quick.solve.__signature__ = inspect.signature(exercise.solve)
        return quick.check(lambda *_: next(formed)).correct

    for label, form in FORMS.items():
        if len(exercise.returns) == 1:
            assert passes(lambda x, form=form: form(np.asarray(x, float))), label
        else:
            assert passes(lambda xs, form=form: [form(np.asarray(x, float)) for x in xs]), label
    if len(exercise.returns) > 1:
        assert passes(lambda xs: dict(zip(exercise.returns, xs, strict=True)))
        assert passes(lambda xs: pd.Series(list(xs), index=exercise.returns))


def test_other_routes_to_the_answer_pass():
    def pooled(theirs, their_runs, ours, our_runs):
        counts = np.array([[ours, 1 - ours], [theirs, 1 - theirs]]) * [[our_runs], [their_runs]]
        square = scipy.stats.chi2_contingency(counts, correction=False).statistic
        return np.sign(ours - theirs) * np.sqrt(square)

    def large_first_variance(y, var_obs, var_level):
        model = ss.StateSpace(Z=1, H=var_obs, T=1, Q=var_level, P1=1e7)
        return ss.kalman_filter(model, y).filtered.mean

    assert exercises.check("moments.surprise", pooled)
    assert exercises.check("local_level.filter_with_gaps", large_first_variance)


# The words that make a diagnosis helpful, when the exercise's listed mistakes are set aside. A
# model judged them. Saying only where the numbers first differ does not count.
HELPFUL = {
    "gain_is_the_other_share": "1 minus this: `K = »",
    "innovation_backwards": "»a - y«",
    "prints_its_answer": "printing is not enough",
    "compares_with_nan": "arithmetic on a missing value",
    "stores_before_updating": "one step late",
    "ratio_of_predicted_variance": "multiplied by gain",
    "caret_for_power": "a power is written **",
    "loop_stops_short": "first value alone",
    "never_turned_round": "reverse order",
    "no_transpose": "transpose is missing: `return T @ a, T @ P @ »T«",
    "star_for_matrix_product": "a * for an @",
    "level_sign_lost": "var_level has the right size and the wrong sign",
    "no_observation_noise": "too small by var_obs",
    "one_slope_shock_too_many": "»h + 1«",
    "constant_counted_once": "too large by ½ log 2π × (n − 1)",
    "variance_as_scale": "F were squared",
    "terms_not_summed": "still to be summed",
    "smoothed_variance_subtracted": "Check the sign",
    "divides_by_one_fewer": "n / (n − 1) times",
    "spread_of_one_term": "√n times",
    "divides_by_variance": "Think of `sd`",
    "gaps_left_in": "right but for its NaNs",
    "lower_tail": "the other tail",
    "last_lag_left_out": "»lags - 1«",
    "three_taken_twice": "`3` does not belong",
    "root_mean_square": "square root of the right one",
    "state_variance_for_shock_variance": "var_state must be multiplied by (1 − phi²)",
    "variances_swapped": "swapped var_obs and var_state",
    "theirs_less_ours": "wrong sign",
    "slope_not_squared": "F = »Z« * P",
    "weights_underflow": "underflow",
    "not_inverted": "reciprocal",
    "q_as_scale": "Q were squared",
    "no_normalising_constant": "√(2π) × √Q times",
    "second_moment": "too large by the mean²",
    "variance_over_n": "variance must be multiplied by n / (n − 1)",
    "index_past_the_end": "is `top = sum(",
    "theta_added": "theta had the opposite sign",
    "last_level_not_added": "too small by y[-1]",
    "one_lag_short": "lacks the last value",
    "reflection_sign_lost": "Check the sign",
    "not_normalised": "does not sum to 1",
    "variance_for_sd": "s.d. is the square of the right one",
    "sd_not_squared": "»sd«",
    "not_in_per_cent": "multiplied by 100",
    "variance_as_sd": "var were squared",
}
UNDIAGNOSED = {"mean_before_power", "one_power_too_many", "fit_includes_the_target"}


def test_the_general_rules_alone_help_with_two_thirds_of_the_wrong_answers():
    assert len(WRONG) == 60
    assert len(HELPFUL) >= 40
    for slip, words in HELPFUL.items():
        name, answer = WRONG[slip]
        verdict = unpictured(name, mistakes=[]).check(answer)
        assert not verdict and words in verdict.message, slip


@pytest.mark.parametrize("slip", [slip for slip in WRONG if slip not in HELPFUL])
def test_the_rest_are_listed_or_shown_where_they_first_differ(slip):
    name, answer = WRONG[slip]
    exercise = unpictured(name)
    verdict = exercise.check(answer)
    assert verdict.correct is False
    if slip in UNDIAGNOSED:
        right, yours = re.search(r"should be (\S+), not (\S+)\.", verdict.message).groups()
        assert float(right) != float(yours)
    else:
        assert any(message in verdict.message for _, message in exercise.mistakes)


def test_answers_written_after_the_rules_are_refused_and_most_are_diagnosed():
    verdicts = [unpictured(name).check(answer) for name, answer in MORE.values()]
    assert [verdict.correct for verdict in verdicts] == [False] * 20
    assert sum(verdict.message.startswith("Not quite.") for verdict in verdicts) >= 12


@pytest.mark.parametrize(
    ("name", "spoil", "words"),
    [
        ("likelihood.log_likelihood", lambda x: np.exp(x), "a logarithm is missing"),
        ("likelihood.log_likelihood", lambda x: -2 * x, "−2 times"),
        ("likelihood.best_scale", lambda x: x / 2, "multiplied by 2"),
        ("likelihood.best_scale", lambda x: 3.7 * x, "3.7 times"),
        ("likelihood.best_scale", lambda x: 1.0, "the same whatever the arguments"),
        ("likelihood.best_scale", lambda x: np.inf, "infinite"),
        ("likelihood.best_scale", lambda x: "x", "where a real number"),
        ("likelihood.best_scale", lambda x: [], "wrong shape"),
        ("likelihood.best_scale", lambda x: x + 1j, "where a real number"),
        ("likelihood.best_scale", lambda x: x if x > 3 else None, "every path"),
        ("local_level.update", lambda x: x[0], "It should return the mean and the variance"),
        ("local_level.smooth_back", lambda x: np.roll(x, -1), "one step early"),
        ("local_level.smooth_back", lambda x: x[:3], "should be 8 values, not 3 values"),
        ("local_level.smooth_back", lambda x: np.outer(x, x), "not an array of 8 × 8"),
        ("local_level.smooth_back", lambda x: x + (np.arange(8) == 5), "is right until [5]"),
    ],
)
def test_a_spoilt_solution_is_told_how(name, spoil, words):
    solve = exercises._find(name).solve
    verdict = exercises.check(name, lambda *case: spoil(np.asarray(solve(*case))))
    assert verdict.correct is False and words in verdict.message


def test_swapped_arguments_are_named():
    def update(y, a, P, var_obs):
        return a + P / (P + var_obs) * (y - a), P * var_obs / (P + var_obs)

    assert "`a, P, y, var_obs`" in exercises.check("local_level.update", update).message
    swapped = exercises.check("local_level.update", lambda y, P, a, H: update(y, a, P, H))
    assert "a and y in each other's place" in swapped.message


def test_no_change_tried_puts_a_list_inside_itself():
    """Read from the changes alone: to run one that did would fill the memory."""
    source = "def f(x):\n out = [x]\n out.append(x)\n out.append(sum(out))\n return np.array(out)"
    changes = list(_code._changes(ast.parse(source).body[0]))
    assert changes
    assert all(new != "out" for _, new, _ in changes)


def test_trying_changes_prints_nothing_ends_and_repeats_no_action(capsys, tmp_path):
    def with_a_loop(last, changes):
        print("called")
        out, t = [], 0
        while t < len(changes):
            last = last + np.sin(changes[t])
            out, t = [*out[-9:], last], t + 1
        return out

    def writes(last, changes):
        with open(tmp_path / "log", "a") as log:
            log.write("x")
        return last - np.cumsum(changes)

    assert not exercises.check("your_data.undo_differences", with_a_loop)
    assert capsys.readouterr().out == "called\n" * 2
    assert not exercises.check("your_data.undo_differences", writes)
    assert (tmp_path / "log").read_text() == "xx"


@pytest.mark.parametrize("name", [n for n in exercises.names() if exercises._find(n).picture])
def test_the_picture_shows_the_students_result(name):
    exercise = exercises._find(name)

    def green(answer):
        verdict = exercises.check(name, answer)
        assert "data:image/png" in verdict._repr_html_()
        pixels = np.asarray(Image.open(io.BytesIO(verdict.picture)))
        return np.all(pixels == (0x00, 0x9E, 0x73), axis=-1).sum()

    def nan(*case):
        return [np.nan] * len(exercise.returns)

    assert green(exercise.solve) > 200
    assert green(nan) == 0


def test_an_error_in_the_answer_is_reported_and_not_raised():
    assert "ZeroDivisionError" in exercises.check("local_level.update", lambda *_: 1 / 0).message
    assert "without brackets" in exercises.check("local_level.update", 3.0).message


def test_an_unknown_exercise_is_refused_with_the_known_ones():
    with pytest.raises(ss.InputError, match=r"local_level\.update"):
        exercises.solution("local_level.updat")
