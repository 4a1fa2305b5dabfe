"""Three public-domain data sets. Each call returns a fresh copy, with its credit in ``.attrs``."""

from pathlib import Path

import pandas as pd

__all__ = ["nile", "sunspots", "us_macro"]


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
    table = _load("us_macro", "FRED, Federal Reserve Bank of St. Louis; Bureau of Labor Statistics")
    table.index = pd.PeriodIndex(table.index, freq="Q", name="quarter")
    return table


def _load(name: str, credit: str) -> pd.DataFrame:
    table = pd.read_csv(Path(__file__).parent / f"{name}.csv", index_col=0).astype(float)
    table.attrs["source"] = f"{credit}; public domain, as distributed with statsmodels"
    return table
