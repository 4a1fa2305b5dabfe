"""Two steps that the workbench takes, and that its scripts carry word for word.

So each function uses only public names, and nothing else from this file.
"""

import numpy as np
import pandas as pd

import sslab as ss


def gathered(table: pd.DataFrame, name: str, unit: str, how: str) -> pd.DataFrame:
    """The "mean" or "sum" over each week, "W", or month, "M". A week is dated by its Sunday.

    A period that the named series starts or ends within is dropped. Elsewhere a sum needs every
    value and a mean half of them, counting only the days of the week that usually have one.
    """
    dates = pd.DatetimeIndex(table.index)
    periods, counts = dates.to_period(unit), table[name].resample("D").count()
    usual = counts.groupby(pd.DatetimeIndex(counts.index).day_of_week).median()
    days = pd.date_range(periods[0].start_time, periods[-1].end_time)
    due = pd.Series(usual.reindex(days.day_of_week, fill_value=0).to_numpy(), days.to_period(unit))
    cut_short = due.index[(due > 0) & ~days.isin(counts.index)]
    needed = due.groupby(level=0).sum() * (1 if how == "sum" else 0.5)
    needed = needed.drop(cut_short.unique()).clip(lower=1)
    groups = table.groupby(periods)
    enough = groups.count().reindex(needed.index).ge(needed, axis=0)
    found = groups.agg(how).reindex(needed.index).where(enough)
    found = found.loc[found[name].first_valid_index() : found[name].last_valid_index()]
    return (
        found.set_axis(pd.PeriodIndex(found.index).end_time.normalize()) if unit == "W" else found
    )


def summed(model: ss.StateSpace, lags: tuple[int, ...], first: pd.Series) -> ss.StateSpace:
    """From a model of the differences at these lags, the model of the series itself.

    ``first`` holds the values that the differences used up. The state gains the observation noise
    and the latest values of the series, so the filter adds up the errors with their correlations.
    """
    weights = np.ones(1)
    for lag in lags:
        weights = np.convolve(weights, [1, *[0] * (lag - 1), -1])
    m, k, latest = model.n_states, sum(lags), first.to_numpy()[::-1]
    added = np.append(1, -weights[1:])
    Z = np.concatenate([model.Z, np.broadcast_to(added, (*model.Z.shape[:-1], k + 1))], axis=-1)
    T = np.zeros((*Z.shape[:-2], m + 1 + k, m + 1 + k))
    T[..., :m, :m], T[..., m + 1, :], T[..., m + 2 :, m + 1 : -1] = (
        model.T,
        Z[..., 0, :],
        np.eye(k - 1),
    )
    Q, P1 = (np.pad(part, (0, k + 1)) for part in (model.R @ model.Q @ model.R.T, model.P1))
    Q[m, m] = P1[m, m] = model.H.item()
    c, a1 = np.r_[model.c, 0, model.d, np.zeros(k - 1)], np.r_[model.a1, 0, np.nan_to_num(latest)]
    diffuse = np.r_[model.diffuse, False, np.isnan(latest)]
    return ss.StateSpace(Z, 0.0, T, Q, d=model.d, c=c, a1=a1, P1=P1, diffuse=diffuse)
