"""Users' own seas, written here as the data services write them."""

import json
import shutil
from datetime import date

import h5py
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import netcdf_file
from support import advance, shared, start

from swarmscope.models.capelin.ocean.ocean import ICELAND
from swarmscope.models.core.errors import InputError
from swarmscope.models.core.frame import Request
from swarmscope.models.environment import paint

EAST, NORTH = np.arange(-45.0, 8, 1), np.arange(57.0, 76, 0.5)


def write(path, axes, fields, new=False):
    """`axes` and `fields` map a name to its values and attributes. Every field has all the axes."""
    if new:
        with h5py.File(path, "w") as file:
            for name, (values, facts) in (axes | fields).items():
                file.create_dataset(name, data=values).attrs.update(
                    {k: np.bytes_(v) if isinstance(v, str) else v for k, v in facts.items()}
                )
                if name in axes:
                    file[name].make_scale(name)
                for k, axis in enumerate(axes if name in fields else ()):
                    file[name].dims[k].attach_scale(file[axis])
        return str(path)
    with netcdf_file(path, "w") as file:
        for name, (values, _) in axes.items():
            file.createDimension(name, len(values))
        for name, (values, facts) in (axes | fields).items():
            variable = file.createVariable(name, values.dtype.char, (name,) if name in axes else tuple(axes))
            variable[:] = values
            for key, value in facts.items():
                setattr(variable, key, value)
    return str(path)


def plane(east, north):
    return 4 + 0.05 * east - 0.4 * (north - 66)


def assert_plane(model, added=0.0):
    east, north = model.ocean.map.degrees(paint.nodes(model.grid)).T
    np.testing.assert_allclose(model.temperature().ravel(), plane(east, north) + added, atol=0.01)


@given(st.booleans(), st.booleans(), st.booleans(), st.booleans(), st.booleans(), st.booleans())
def test_a_field_reads_the_same_however_it_is_stored(
    tmp_path_factory, new, falling, positive, kelvin, packed, turned
):
    east, north = np.sort(EAST % 360) if positive else EAST, NORTH[::-1] if falling else NORTH
    values = plane((east + 180) % 360 - 180, north[:, None]) + 273.15 * kelvin
    facts = {"units": "K" if kelvin else "degrees_C"}
    if packed:
        facts |= {"scale_factor": 0.002, "add_offset": 273.0 * kelvin, "_FillValue": np.int16(-30000)}
        values = np.round((values - 273 * kelvin) / 0.002).astype(np.int16)
    axes = {"lat": (north, {}), "x": (east, {"units": "degrees_east"})}
    axes, values = (dict(reversed(axes.items())), values.T) if turned else (axes, values)
    name = write(tmp_path_factory.mktemp("sea") / "a.nc", axes, {"water_temp": (values, facts)}, new)
    assert_plane(start("migration", agents=1, temperature_file=name).model)


def dated(path, days=200, units="hours since 1950-01-01 00:00:00"):
    """From 1 November 2019, warming by 0.01 a day, and 1 colder at each level."""
    hours = 24.0 * ((date(2019, 11, 1) - date(1950, 1, 1)).days + np.arange(0, days, 5))
    axes = {"time": (hours, {"units": units}), "depth": (np.array([0.5, 30, 90]), {"units": "m"})}
    axes |= {"latitude": (NORTH, {}), "longitude": (EAST, {})}
    values = (
        plane(EAST, NORTH[:, None])
        + 0.05 * np.arange(len(hours))[:, None, None, None]
        - np.arange(3)[:, None, None]
    )
    fields = {"a": (values, {"standard_name": "sea_water_potential_temperature"})}
    fields |= {name: (0 * values + speed, {"units": "cm s-1"}) for name, speed in (("uo", 10.0), ("vo", 0.0))}
    return write(path, axes, fields, new=True)


def test_real_dates_a_level_and_currents_that_follow_east(tmp_path):
    name = dated(tmp_path / "a.nc")
    run = advance(
        start(
            "migration",
            agents=2000,
            temperature_file=name,
            current_file=name,
            swimming_depth=40.0,
            coastal_current=0.0,
        ),
        8,
    )
    assert_plane(run.model, 0.32 - 1)
    assert run.frame(Request()).date == "3 December 2019"
    east = ICELAND.east(ICELAND.degrees(run.model.position))
    flow = run.model.velocities() - run.model.agents["speed"][:, None] * run.model.headings()
    np.testing.assert_allclose(flow @ [1, 1j], 8.64 * east, atol=1e-3)


def test_a_sea_elsewhere_gets_its_own_map_with_land_where_values_are_missing(tmp_path):
    east, north = np.arange(170.0, 190.1, 0.25), np.arange(52.0, 60.1, 0.25)
    values = np.where(np.hypot((east - 183) / 2, north[:, None] - 55) < 0.6, 1e20, 3.0)
    name = write(tmp_path / "a.nc", {"lat": (north, {}), "lon": (east, {})}, {"sst": (values, {})})
    model = advance(start("migration", agents=200, temperature_file=name), 30).model
    assert model.ocean.map.degrees(model.ocean.middle[None])[0] == pytest.approx([183, 55], abs=0.05)
    assert model.count == 200 and np.allclose(model.temperature(), 3) and "no depth_file" in model.notice()


def test_own_coasts_and_elevations(tmp_path):
    island = shapely.geometry.mapping(shapely.box(340, 64, 344, 66))
    (tmp_path / "a.json").write_text(
        json.dumps({"type": "Feature", "geometry": island, "properties": None}), "utf-16"
    )
    axes = {"lat": (NORTH, {}), "lon": (EAST, {})}
    name = write(
        tmp_path / "a.nc", axes, {"elevation": (0 * plane(EAST, NORTH[:, None]) - 350, {"units": "m"})}
    )
    model = start("migration", agents=5, coast_file=str(tmp_path / "a.json"), depth_file=name).model
    assert model.ocean.land.area == pytest.approx(4 * 2 * 111.19**2 * np.cos(np.radians(65)), rel=0.005)
    assert np.nanmean(model.depth()) == pytest.approx(350)


def test_the_modelled_current_has_its_reference_value():
    model = start(
        "migration", agents=1, current_file=str(shared("sea/currents.nc")), coastal_current=0.0
    ).model
    model.position[:] = ICELAND.project(np.array([[-26.0, 67.5]]))
    model.agents["speed"][:] = 0
    model.forget()
    assert model.velocities()[0] == pytest.approx([-14.05, -6.97], abs=0.3)


def test_what_cannot_be_used_is_named(tmp_path):
    grid = {"y": (np.arange(3.0), {"standard_name": "projection_y_coordinate"}), "x": (np.arange(3.0), {})}
    plain = {"lat": (NORTH, {}), "lon": (EAST, {})}
    (tmp_path / "text.nc").write_text("lat,lon,sst")
    cases = {
        dated(tmp_path / "short.nc", 60): "short.nc: it covers 2019-11-01 to 2019-12-26, but the run lasts",
        dated(tmp_path / "clock.nc", units="fortnights"): "clock.nc: its time is in 'fortnights'",
        write(tmp_path / "curved.nc", grid, {"sst": (np.ones((3, 3)), {})}): "curved.nc: .*curvilinear",
        write(
            tmp_path / "salt.nc", plain, {"so": (plane(EAST, NORTH[:, None]), {})}
        ): "salt.nc: no variable .* it has so",
        write(
            tmp_path / "fill.nc", plain, {"sst": (plane(EAST, NORTH[:, None]) - 999, {})}
        ): "fill.nc: .*_FillValue",
        str(tmp_path / "text.nc"): "text.nc: this is neither classic NetCDF",
        str(tmp_path / "none.nc"): "none.nc is missing",
    }
    for name, words in cases.items():
        with pytest.raises(InputError, match=words):
            start("migration", agents=1, temperature_file=name)


@given(st.integers(1, 2000), st.booleans())
def test_a_file_that_is_cut_short_gets_a_message(tmp_path_factory, size, new):
    path = tmp_path_factory.mktemp("sea") / "a.nc"
    write(path, {"lat": (NORTH, {}), "lon": (EAST, {})}, {"sst": (plane(EAST, NORTH[:, None]), {})}, new)
    path.write_bytes(path.read_bytes()[:size])
    with pytest.raises(InputError, match="a.nc"):
        start("migration", agents=1, temperature_file=str(path))


def test_a_run_resumes_after_its_folder_has_moved_and_notices_a_changed_file(cli, tmp_path):
    (tmp_path / "old/data").mkdir(parents=True)
    dated(tmp_path / "old/data/sea.nc")
    text = 'format = 1\nmodel = "migration"\n[parameters]\nagents = 50\ntemperature_file = "data/sea.nc"\n'
    (tmp_path / "old/mine.toml").write_text(text)
    assert cli("run", "old/mine.toml", "--out", "old/out", "--steps", 3).code == 0
    shutil.move(tmp_path / "old", tmp_path / "new")
    assert cli("run", "new/mine.toml", "--out", "new/out", "--steps", 6, "--resume").code == 0
    shutil.move(tmp_path / "new", tmp_path / "newer")
    assert cli("run", "newer/out", "--out", "again").code == 0
    shutil.move(tmp_path / "newer", tmp_path / "new")
    dated(tmp_path / "new/data/sea.nc", 300)
    assert cli("run", "new/out", "--out", "again").refused("sea.nc has changed", "temperature_file")
    (tmp_path / "new/data/sea.nc").unlink()
    assert cli("run", "new/out", "--out", "again").refused("sea.nc is missing")
