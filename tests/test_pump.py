"""The default call on a pump rig (Katser and Kozitsin, Skoltech Anomaly Benchmark)."""

import pytest

import posthoc_nb as ph

pytestmark = pytest.mark.filterwarnings("ignore::posthoc_nb.AnalysisWarning")


def analyse(path):
    data = ph.read_series(path, exclude=["anomaly", "changepoint"])
    assert data.shape[1] == 8
    return ph.attribute(data).table


def test_rotor_imbalance_names_both_accelerometers(external_data):
    table = analyse(external_data("pump/rotor_step.csv"))
    changed = table[table.verdict == "changed"]
    at_the_onset = changed.block[changed.position.between(570, 576)]
    assert {"Accelerometer1RMS", "Accelerometer2RMS"} <= set(at_the_onset)
    assert not {"Voltage", "Thermocouple"} & set(changed.block)


def test_a_closed_valve_is_seen_in_the_flow_and_not_in_the_voltage(external_data):
    table = analyse(external_data("pump/valve_closed.csv"))
    changed = table[table.verdict == "changed"]
    assert changed.block[changed.position.between(570, 580)].tolist() == ["Volume Flow RateRMS"]
    assert not {"Voltage", "Current", "Pressure"} & set(changed.block)
    assert "inconclusive" not in set(table.verdict)
