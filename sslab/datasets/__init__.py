"""The bundled data sets. Each call returns a fresh copy, with its credit in ``.attrs``."""

from pathlib import Path

import pandas as pd

__all__ = ["airline", "co2", "nile", "road_casualties", "sunspots", "us_macro"]

_STATSMODELS = "public domain, as distributed with statsmodels"
_R = "published figures, as distributed with R"


def nile() -> pd.Series:
    """The yearly flow of the Nile at Aswan, 1871–1970, in 10⁸ m³.

    From G. W. Cobb (1978), "The problem of the Nile: conditional solution to a changepoint
    problem", Biometrika 65, 243–251.
    """
    return _load("nile", "G. W. Cobb (1978), Biometrika 65, 243–251")["flow"]


def sunspots() -> pd.Series:
    """Yearly sunspot numbers, 1700–2008, from the US National Geophysical Data Center."""
    return _load("sunspots", "US National Geophysical Data Center")["sunspots"]


def us_macro() -> pd.DataFrame:
    """Quarterly series for the United States, from 1959 Q1 to 2009 Q3.

    ``realgdp``, ``realcons``, ``realinv``, ``realgovt`` and ``realdpi`` are real GDP, consumption,
    investment, federal spending and disposable income, in billions of chained 2005 dollars.
    ``cpi`` is the consumer price index, ``m1`` the money stock and ``pop`` the population in
    millions. ``tbilrate``, ``unemp``, ``infl`` and ``realint`` are the Treasury bill, unemployment,
    inflation and real interest rates, in per cent.

    Compiled by Skipper Seabold from FRED (Federal Reserve Bank of St. Louis) and the US Bureau of
    Labor Statistics, as they stood in December 2009.
    """
    return _load("us_macro", "FRED, Federal Reserve Bank of St. Louis; Bureau of Labor Statistics")


def co2() -> pd.Series:
    """Carbon dioxide in the air at Mauna Loa, March 1958 to December 2001, in parts per million.

    Each value is the mean of a month's weekly readings, and five months have none. From
    C. D. Keeling and T. P. Whorf (2004), Carbon Dioxide Information Analysis Center.
    """
    return _load("co2", "C. D. Keeling and T. P. Whorf (2004), CDIAC")["co2"]


def airline() -> pd.Series:
    """International airline passengers in each month of 1949–1960, in thousands.

    Series G of G. E. P. Box and G. M. Jenkins, *Time Series Analysis: Forecasting and Control*.
    """
    return _load("airline", "G. E. P. Box and G. M. Jenkins, series G", _R)["passengers"]


def road_casualties() -> pd.DataFrame:
    """Car drivers killed or seriously injured in Great Britain in each month of 1969–1984.

    ``drivers`` is their number and ``petrol_price`` the real price of petrol, to five figures.
    ``law`` is 1 from February 1983, when front seat belts had become compulsory, and 0 before.
    From A. C. Harvey and J. Durbin (1986), "The effects of seat belt legislation on British road
    casualties", Journal of the Royal Statistical Society A 149, 187–227.
    """
    return _load("road_casualties", "A. C. Harvey and J. Durbin (1986), JRSS A 149, 187–227", _R)


def _load(name: str, credit: str, terms: str = _STATSMODELS) -> pd.DataFrame:
    table = pd.read_csv(Path(__file__).parent / f"{name}.csv", index_col=0).astype(float)
    if freq := {"quarter": "Q", "month": "M"}.get(table.index.name):
        table.index = pd.PeriodIndex(table.index, freq=freq)
    table.attrs["source"] = f"{credit}; {terms}"
    return table
