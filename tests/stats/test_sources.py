import mne
import numpy as np
import pandas as pd
import pytest
from mne.io.constants import FIFF
from scipy.spatial import ConvexHull

from skentropy.stats import project_deep_source, project_grid

CENTER = np.array([-0.001, 0.015, 0.039])
SIGNAL = np.sin(np.arange(50))


def on_sphere(n):
    """Evenly spread unit vectors."""
    z, angle = 1 - (2 * np.arange(n) + 1) / n, np.arange(n) * np.pi * (3 - np.sqrt(5))
    return np.column_stack(
        [np.sqrt(1 - z**2) * np.cos(angle), np.sqrt(1 - z**2) * np.sin(angle), z]
    )


def cap(radius=0.0975):
    info = mne.create_info([f"E{k}" for k in range(40)], 128, "eeg")
    places = dict(zip(info.ch_names, CENTER + radius * on_sphere(40), strict=True))
    return info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))


def in_uniform_sphere(electrodes, source, moment):
    """The closed-form surface potential of a dipole, in µV for nA·m."""
    r, d = electrodes - CENTER, electrodes - source
    radius, distance = (np.linalg.norm(v, axis=1, keepdims=True) for v in (r, d))
    along = (r * d).sum(axis=1, keepdims=True) / radius
    field = 2 * d / distance**3 + (r / radius + d / distance) / (radius * (distance + along))
    return 1e-3 * field @ moment / (4 * np.pi * 0.33)


def grid_over(direction, radius=0.9 * 0.0975):
    """4 by 5 contacts, 1 cm apart, on the brain's surface."""
    normal = np.array(direction) / np.linalg.norm(direction)
    across = np.linalg.svd(normal[None])[2][1:]
    points = radius * normal + (np.indices((4, 5)).reshape(2, -1).T - [1.5, 2]) @ across * 0.01
    return CENTER + radius * points / np.linalg.norm(points, axis=1, keepdims=True)


@pytest.fixture(scope="module")
def bem():
    """Three uniform spherical shells, in an MRI frame that is turned and shifted."""
    matrix = mne.transforms.translation(0.01, -0.03, -0.04) @ mne.transforms.rotation(0.2, 0, 0.3)
    trans = mne.Transform("head", "mri", matrix)
    points = on_sphere(160)
    triangles = ConvexHull(points).simplices
    inward = np.linalg.det(points[triangles]) < 0
    triangles[inward] = triangles[inward, ::-1]
    layers = [
        FIFF.FIFFV_BEM_SURF_ID_HEAD,
        FIFF.FIFFV_BEM_SURF_ID_SKULL,
        FIFF.FIFFV_BEM_SURF_ID_BRAIN,
    ]
    surfaces = [
        {
            "id": layer,
            "sigma": 0.33,
            "coord_frame": FIFF.FIFFV_COORD_MRI,
            "rr": mne.transforms.apply_trans(trans, CENTER + radius * points),
            "tris": triangles.copy(),
            "np": len(points),
            "ntri": len(triangles),
        }
        for layer, radius in zip(layers, [0.0975, 0.092, 0.087], strict=True)
    ]
    surfaces = [mne.surface.complete_surface_info(s, verbose="error") for s in surfaces]
    return mne.make_bem_solution(surfaces, verbose="error"), trans


@pytest.mark.parametrize(
    ("orientation", "moment"),
    [("x", [1, 0, 0]), ("y", [0, 1, 0]), ("z", [0, 0, 1]), ("mixed", [3**-0.5] * 3)],
)
def test_a_uniform_sphere_gives_the_closed_form(orientation, moment):
    sphere = mne.make_sphere_model(CENTER, 0.0975, None, (0.9, 1), (0.33, 0.33), verbose="error")
    scalp = project_deep_source(SIGNAL, orientation=orientation, channels=cap(), bem=sphere)
    gain = in_uniform_sphere(CENTER + 0.0975 * on_sphere(40), [0.022, 0.026, 0.022], moment)
    assert scalp.to_numpy() == pytest.approx(np.outer(SIGNAL, gain), abs=1e-3 * gain.max())


def test_the_default_head_has_right_front_and_top_where_they_belong():
    x, y, z = (project_deep_source([1], orientation=axis).iloc[0] for axis in "xyz")
    assert len(x) == 32
    assert x["T8"] > -x["T7"] > 0
    assert y["Fp2"] > 0 > y["Oz"]
    assert z["Cz"] > z["T7"]


def test_names_are_matched_as_elsewhere_and_a_series_keeps_its_times():
    signal = pd.Series(SIGNAL, np.arange(50) / 128)
    scalp = project_deep_source(signal, channels=["EEG t4-REF"])
    assert scalp.index.equals(signal.index)
    assert scalp["EEG t4-REF"].to_numpy() == pytest.approx(project_deep_source(SIGNAL)["T8"])


def test_a_users_bem_in_its_own_frame_gives_the_closed_form_also_from_files(bem, tmp_path):
    solution, trans = bem
    mne.write_bem_solution(tmp_path / "my-bem-sol.fif", solution, verbose="error")
    mne.write_trans(tmp_path / "my-trans.fif", mne.transforms.invert_transform(trans))
    gain = in_uniform_sphere(CENTER + 0.0975 * on_sphere(40), [0.022, 0.026, 0.022], [0, 1, 0])
    for model, frame in [bem, (tmp_path / "my-bem-sol.fif", tmp_path / "my-trans.fif")]:
        scalp = project_deep_source([1], orientation="y", channels=cap(), bem=model, trans=frame)
        error = scalp.to_numpy()[0] - gain
        assert error.std() < 0.08 * gain.std()


@pytest.mark.parametrize("own_bem", [False, True])
def test_a_source_under_the_grid_comes_back_where_it_would_have_shown(own_bem, bem):
    head = dict(zip(["bem", "trans"], bem, strict=True)) if own_bem else {}
    direction = np.array([0.3, -0.95, 0.1])
    source, contacts = CENTER + 0.07 * direction, grid_over(direction)
    recorded = np.outer(in_uniform_sphere(contacts, source, direction), SIGNAL)
    scalp = project_grid(recorded, contacts, method="MNE", **head)
    direct = project_deep_source(SIGNAL, position=source, orientation=direction, size=0, **head)
    assert scalp.std().idxmax() == direct.std().idxmax() == "O2"
    assert np.corrcoef(scalp.iloc[1], direct.iloc[1])[0, 1] > 0.8
    assert scalp["Fz"].std() < 0.35 * scalp["O2"].std()


def test_sloreta_and_back_is_the_textbook_formula():
    contacts, signals = grid_over([0, -1, 0]), np.random.default_rng(0).normal(size=(20, 5))
    lattice = (np.indices((6, 6, 6)).reshape(3, -1).T - 2.5) * 0.03
    points = CENTER + lattice[np.linalg.norm(lattice, axis=1) < 0.9 * 0.0975 - 0.015]
    to_grid, to_scalp = (
        np.hstack([in_uniform_sphere(electrodes, point, np.eye(3)) for point in points])
        for electrodes in (contacts, CENTER + 0.0975 * on_sphere(40))
    )
    to_grid -= to_grid.mean(axis=0)
    gram = to_grid @ to_grid.T
    inverse = to_grid.T @ np.linalg.pinv(gram + np.trace(gram) / 19 / 9 * np.eye(20))
    resolution = np.diag(inverse @ to_grid).reshape(-1, 3).sum(axis=1)
    sources = inverse @ signals / np.repeat(np.sqrt(resolution), 3)[:, None]
    scale = np.linalg.lstsq((to_grid @ sources).reshape(-1, 1), signals.ravel())[0]
    expected = scale * to_scalp @ sources

    sphere = mne.make_sphere_model(CENTER, 0.0975, None, (0.9, 1), (0.33, 0.33), verbose="error")
    scalp = project_grid(signals, contacts, spacing=0.03, channels=cap(), bem=sphere)
    assert pytest.approx(expected, abs=0.01 * np.abs(expected).max()) == scalp.to_numpy().T


def test_the_grids_reference_does_not_matter_and_its_unit_is_kept():
    contacts, signals = grid_over([0, -1, 0]), np.random.default_rng(0).normal(size=(20, 50))
    plain = project_grid(signals, contacts, spacing=0.03)
    in_volts = project_grid(pd.DataFrame(1e-6 * (signals + SIGNAL).T), contacts, spacing=0.03)
    assert 1e6 * in_volts.to_numpy() == pytest.approx(plain.to_numpy())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"position": (24, -4, -18)}, "outside the brain.*metres"),
        ({"position": (0, 0.014, 0.127)}, "outside the brain"),
        ({"orientation": "up"}, "orientation must be one of"),
        ({"orientation": (0, 0, 0)}, "must not be"),
        ({"channels": ["Fz", "AM1"]}, "No position is known for channel AM1"),
        ({"channels": mne.create_info(["Fz"], 128, "eeg")}, "No position is known for channel Fz"),
        ({"trans": mne.Transform("head", "mri")}, "trans is for a BEM"),
        ({"signal": [0, np.nan]}, r"signal\[1\] is nan"),
    ],
)
def test_a_bad_source_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        project_deep_source(**{"signal": SIGNAL} | options)


def test_a_bad_grid_is_refused(bem):
    contacts, signals = grid_over([0, -1, 0]), np.eye(20, 50)
    with pytest.raises(ValueError, match="far from the brain's surface"):
        project_grid(signals, contacts * 1000)
    with pytest.raises(ValueError, match=r"\(50, 3\), one per contact"):
        project_grid(signals.T, contacts)
    with pytest.raises(ValueError, match="no variance between contacts"):
        project_grid(np.tile(SIGNAL, (20, 1)), contacts, spacing=0.03)
    with pytest.raises(ValueError, match="A BEM needs trans"):
        project_grid(signals, contacts, bem=bem[0])
