"""Seeded property tests: round trips, invariance, and damaged files."""

import json
import warnings

import ezdxf
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.stats import ortho_group

from frameworks import case, random_mechanism, reordered
from oracle import summary
from saddleflex import Framework, InputError, analyze, load, save, search


def seeded(examples):
    unhurried = {"deadline": None, "suppress_health_check": list(HealthCheck)}
    return settings(max_examples=examples, derandomize=True, database=None, **unhurried)


NAMES = st.text(st.characters(exclude_categories=["Cs"]), min_size=1, max_size=6)


@st.composite
def any_framework(draw):
    count, dimension = draw(st.integers(4, 7)), draw(st.sampled_from([2, 3]))
    random, bars = np.random.default_rng(draw(st.integers(0, 999))), count + 1
    periodic, size = draw(st.booleans()), 10.0 ** draw(st.integers(-6, 6))
    slider = {"type": "on-line", "joint": 0, "line": [2, 1]}
    others = [
        {"type": "angle", "joints": [3, 1, 0], "degrees": 33.3},
        {"type": "panel", "joints": [1, 2, 3]},
    ]
    return Framework(
        size * random.normal(size=(count, dimension)),
        [random.permutation(count)[:2] for _ in range(bars)],
        lengths=np.where(random.random(bars) < 0.5, size * random.uniform(1, 2, bars), np.nan),
        free=random.random(bars) < 0.3,
        weights=random.choice([1, 0.1, 7], bars),
        pins=random.random((count, dimension)) < 0.3,
        names=draw(st.lists(NAMES, min_size=count, max_size=count, unique=True)),
        bar_names=[draw(NAMES), *[None] * (bars - 1)],
        units=draw(st.sampled_from([None, "mm", "in", "m"])),
        lattice=size * (np.eye(dimension) + 0.1) if periodic else None,
        cells=random.integers(-1, 2, (bars, dimension)) * periodic,
        free_lattice=periodic and draw(st.booleans()),
        constraints=draw(st.lists(st.sampled_from([slider, *others]), max_size=3)),
    )


@seeded(60)
@given(any_framework(), st.sampled_from(["json", "fold"]))
def test_a_round_trip_loses_nothing(tmp_path, framework, extension):
    save(framework, tmp_path / f"a.{extension}")
    again = load(tmp_path / f"a.{extension}")
    names = [name for name in vars(framework) if not name.startswith("_")]
    assert {"joints", "bars", "constraints"} <= set(names)
    for name in names:
        np.testing.assert_equal(getattr(again, name), getattr(framework, name), name)


@seeded(10)
@given(st.integers(0, 999), st.sampled_from([2, 3]), st.integers(-4, 4))
def test_rigid_motion_scale_and_order_change_no_result(seed, dimension, power):
    framework, scale = random_mechanism(seed, 6, dimension), 10.0**power
    turned = framework.joints @ ortho_group.rvs(dimension, random_state=seed) + 100
    other = reordered(framework.replace(joints=scale * turned), seed)
    assert analyze(other).verdict == analyze(framework).verdict
    results = search(framework, seconds=120).results
    assert results
    assert summary(search(other, seconds=120).results, scale) == summary(results)


@pytest.fixture(scope="module")
def whole_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    for name, file in [
        ("periodic-4", "a.json"),
        ("slider-crank", "b.json"),
        ("heptagon-1", "c.obj"),
    ]:
        save(case(name), folder / file)
    save(case("origami-vertex"), folder / "d.fold")
    (folder / "e.fold").write_text((folder / "d.fold").read_text().replace("saddleflex:", "other:"))
    document = ezdxf.new("R12")
    document.modelspace().add_polyline2d(case("four-bar").joints, close=True)
    document.modelspace().add_line((0, 0), (1, 0))
    document.saveas(folder / "f.dxf")
    return sorted(folder.iterdir())


SPLINTERS = st.sampled_from(
    [b"", b"null", b"[]", b"{}", b"-1", b"1e999", b"0", b'"A"', b"true", b"\n", b"9" * 400]
)
DAMAGE = st.lists(
    st.tuples(
        st.floats(0, 1), st.sampled_from([0, 1, 3, 8, 10**6]), SPLINTERS | st.binary(max_size=3)
    ),
    min_size=1,
    max_size=3,
)


@seeded(600)
@given(st.integers(0, 5), DAMAGE)
def test_a_damaged_file_gives_only_the_one_error(whole_files, tmp_path, which, damage):
    data = whole_files[which].read_bytes()
    for place, lost, splinter in damage:
        start = int(place * len(data))
        data = data[:start] + splinter + data[start + lost :]
    (tmp_path / whole_files[which].name).write_bytes(data)
    check_read_or_refused(tmp_path / whole_files[which].name)


def check_read_or_refused(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        warnings.simplefilter("error", RuntimeWarning)
        try:
            outcome = np.isfinite(load(path).lengths).all()
        except InputError as error:
            outcome = path.name in error.cause and error.remedy
    assert outcome


def places_in(value, trail=()):
    yield trail
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(min(len(value), 2)):
            yield from places_in(value[key], (*trail, key))


@pytest.mark.parametrize("which", [0, 1, 4])
def test_any_value_of_the_wrong_type_gives_only_the_one_error(whole_files, tmp_path, which):
    text = whole_files[which].read_text()
    places = list(places_in(json.loads(text)))[1:]
    assert len(places) > 30
    for *trail, last in places:
        for wrong in (None, True, -1, 0.5, 1e308, "A", "", [], [[]], [0], ["A", "A"], {}, {"A": 1}):
            parent = root = json.loads(text)
            for key in trail:
                parent = parent[key]
            parent[last] = wrong
            (tmp_path / whole_files[which].name).write_text(json.dumps(root))
            check_read_or_refused(tmp_path / whole_files[which].name)
