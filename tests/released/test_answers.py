"""The written answers in students' copies still match the labs beside them.

Those copies open each lab at its defaults. Where the present chapters open it elsewhere, their own
tests no longer cover the defaults, and these do.
"""

from support.labs import outcome

VARIANCES = "var_obs", "var_state"


def test_m1_wins_the_opening_study_by_way_of_a_bias():
    study = outcome("moments_study")[0]
    assert [min(study.rmse, key=lambda m: study.rmse[m][k]) for k in VARIANCES] == ["M1", "M1"]
    assert study.bias["M1"]["var_state"] < -0.1


def test_little_noise_and_a_varying_h_favour_maximum_likelihood():
    study = outcome("moments_study", "Little noise")[0]
    assert study.success["M1"] > study.success["ML"] + 0.25
    assert study.rmse["M1"]["var_obs"] > study.rmse["ML"]["var_obs"]
    rmse = outcome("moments_study", "A varying h")[0].rmse
    assert rmse["ML"]["var_state"] < rmse["M1"]["var_state"] / 2


def test_eighty_lags_beat_five():
    lags, advice, rmse, shares = outcome("moments_lags")[0]
    few, many = lags.searchsorted([5, advice])
    assert advice == 80 and shares["M1"][many] > shares["M1"][few] + 5
    assert rmse["M1"]["var_state"][many] < 0.8 * rmse["M1"]["var_state"][few]


def test_contamination_raises_the_largest_error_by_the_smallest_factor():
    normal, wild = (study.rmse for study in outcome("moments_errors")[0].values())
    factors = {k: [wild[m][k] / normal[m][k] for m in normal] for k in ("ar1", "var_obs")}
    assert max(factors["ar1"]) < 1.15 < min(factors["var_obs"]) == factors["var_obs"][0]
    for rmse in normal, wild:
        assert max(rmse, key=lambda method: rmse[method]["var_obs"]) == "ML"


def test_one_sample_with_students_errors_holds_a_48():
    study = outcome("moments_errors", "Student's t")[0]["student"]
    worst = int(study.estimates["M1"]["var_obs"].argmax())
    assert round(abs(study.sample(worst)).max()) == 48
