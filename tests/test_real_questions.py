"""A reference, covariates and told dates on real series whose answer is published."""

import pandas as pd
import pytest

import posthoc_nb as ph


@pytest.fixture
def real(external_data):
    return lambda name: pd.read_parquet(external_data(f"real/{name}.parquet"))


def test_a_healthy_plant_stays_quiet_and_a_fault_does_not(real):
    assert (
        ph.attribute(real("backgrounds/plant"), reference=(0, 160)).findings.column.nunique() <= 3
    )
    found = ph.attribute(real("faults/plant/fault01"), reference=(0, 160)).findings
    assert {"XMEAS1", "XMV3"} <= set(found.column) and found.start.min() >= 160


def test_the_retrofit_saved_energy(real):
    options = {"covariates": ["temp"], "change_points": [("2013-03-01", "2014-03-01")]}
    (found,) = ph.attribute(real("events/retrofit_building_daily"), **options).findings.itertuples()
    assert -11 <= found.percent <= -4 and found.effect_high < 0


def test_seat_belts_spared_the_front_seats(real):
    result = ph.attribute(real("events/seatbelts_uk_monthly"), change_points=["1983-02"])
    percents = result.findings.set_index("column").percent
    assert percents[["drivers", "front"]].between(-35, -15).all() and "rear" not in percents


def test_the_lockdown_was_a_dip_in_road_and_air_fuel(real):
    found = ph.attribute(real("events/lockdown_fuel_spain_monthly")).findings
    dips = found[(found.what == "episode") & (found.start == 86) & (found.effect_high < 0)]
    assert {"Gasolinas", "Gasoleos", "Querosenos"} <= set(dips.column)
    assert found.what[found.column == "Gasoleos"].tolist() == ["episode"]
    assert (found.effect_low + found.before > 0).all()
