"""The bundled series are the ones that statsmodels and R distribute."""

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels import datasets as peer
from support.reference import reference

import sslab as ss


def test_the_nile():
    nile = ss.datasets.nile()
    assert_array_equal(nile, peer.nile.load_pandas().data["volume"])
    assert (nile.index[0], nile.index[-1]) == (1871, 1970)
    assert "Cobb" in nile.attrs["source"]


def test_sunspots():
    assert_array_equal(ss.datasets.sunspots(), peer.sunspots.load_pandas().data["SUNACTIVITY"])


def test_us_macro():
    table = ss.datasets.us_macro()
    assert_array_equal(table, peer.macrodata.load_pandas().data[table.columns])
    assert (str(table.index[0]), str(table.index[-1])) == ("1959Q1", "2009Q3")


def test_co2_is_the_mean_of_each_month():
    co2 = ss.datasets.co2()
    assert_allclose(co2, peer.co2.load_pandas().data["co2"].resample("MS").mean(), atol=1e-4)
    assert (str(co2.index[0]), str(co2.index[-1]), co2.isna().sum()) == ("1958-03", "2001-12", 5)


def test_the_airline_and_the_roads():
    right, roads = reference("seasonal"), ss.datasets.road_casualties()
    assert_allclose(np.log(ss.datasets.airline()), right["airline"]["y"], atol=1e-12)
    assert_allclose(np.log(roads["drivers"]), right["seat_belts"]["y"], atol=1e-12)
    petrol, law = right["seat_belts"]["x"].values()
    assert_allclose(np.log(roads["petrol_price"]), petrol, atol=1e-5)
    assert_array_equal(roads["law"], law)
    assert str(roads["law"].idxmax()) == "1983-02"
