import json
import shutil

import numpy as np
import pytest
import xarray as xr
from distributed import LocalCluster
from scipy import stats

import spherelab as sl
from spherelab.core import progress
from spherelab.core.distances import lon_lat
from spherelab.dashboard.server.serving import free_port
from spherelab.inference import study, study_design
from spherelab.inference.nested_sites import random_sites
from spherelab.inference.surface import NOISE, surface
from spherelab.io.study_folder import shipped_summary
from spherelab.plotting.plots.likelihood_plots import interval
from tests.helpers import dense
from tests.helpers.csv_files import read_csv
from tests.helpers.paths import REFERENCE, ROOT

SMALL = {"sites": [30, 60], "replicates": 6, "seed": 4}


@pytest.fixture(scope="module")
def small():
    return sl.study(**SMALL)


@pytest.mark.parametrize("name", study_design.MODELS)
def test_each_estimate_is_that_of_a_fit_to_a_field_drawn_by_hand(name):
    result, model = sl.study(sites=[100, 160], replicates=3, seed=2), study_design.MODELS[name]
    lon, lat = (each[:100] for each in lon_lat(random_sites(160, 2)))
    noise = np.random.default_rng([2, 1 + list(study_design.MODELS).index(name)]).standard_normal(
        (100, 3)
    )
    fields = np.linalg.cholesky(dense.covariance(model.kernel, 0, lon, lat)) @ noise
    fixed = {"nugget": 0, "mean": 0} | ({"tau": 0.5} if name == "multiquadric" else {})
    for replicate, values in enumerate(fields.T):
        fit = sl.fit(sl.Observations(lon, lat, values), name, fixed=fixed)
        found = result.sel(model=name, sites=100, replicate=replicate)
        expected = fit.estimates[model.scale], fit.variance
        assert (found.scale, found.variance) == pytest.approx(expected, rel=5e-4)


@pytest.mark.slow
def test_a_real_dask_cluster_gives_the_same_numbers(small):
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 2}
    with LocalCluster(n_workers=2, processes=True, **options) as cluster:
        assert cluster.scheduler_address.startswith("tcp://127.0.0.1:")
        xr.testing.assert_identical(sl.study(scheduler=cluster.scheduler_address, **SMALL), small)


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr(study, "_TIMEOUT", 0.3)
    with pytest.raises(sl.SpherelabError, match="does not answer"):
        sl.study(scheduler=f"tcp://127.0.0.1:{free_port(0)}", **SMALL)


def test_an_interrupted_study_resumes(small, tmp_path, monkeypatch):
    def interrupt(stage, done, total):
        if done == 50:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), progress.reporting(interrupt):
        sl.study(tmp_path, **SMALL)
    computed, compute = [], study_design.compute
    monkeypatch.setattr(
        study_design, "compute", lambda *task: computed.append(task) or compute(*task)
    )
    xr.testing.assert_identical(sl.study(tmp_path), small)
    assert len(computed) == len(study_design.TASKS) - 50
    table = read_csv(tmp_path / "estimates.csv", skiprows=1)
    assert table.scale.tolist() == small.scale.values.ravel().tolist()

    with pytest.raises(sl.SpherelabError, match="holds a study with seed 4"):
        sl.study(tmp_path, seed=5)
    with pytest.raises(sl.SpherelabError, match="holds other files"):
        sl.study(tmp_path / "parts", **SMALL)
    (tmp_path / "parts" / "exponential-07.npy").write_bytes(b"\x93NUMPY")
    with pytest.raises(sl.SpherelabError, match=r"exponential-07.npy' is damaged"):
        sl.study(tmp_path)
    (tmp_path / "study.json").write_text('{"spherelab_study_format": 2}')
    with pytest.raises(sl.SpherelabError, match="upgrade"):
        sl.study(tmp_path)


def test_a_half_done_study_of_format_1_goes_on(small, tmp_path):
    shutil.copytree(REFERENCE / "study-1", tmp_path / "study")
    xr.testing.assert_allclose(sl.study(tmp_path / "study"), small, rtol=1e-6)


def test_the_command_writes_its_tables_and_its_figure(run, small, tmp_path):
    options = ["--sites", "30,60", "--replicates", "6", "--seed", "4", "--json"]
    status, out, _ = run("study", "-o", str(tmp_path / "new"), *options)
    assert status == 0
    assert json.loads(out)["scale_sd"] == pytest.approx(
        small.scale.std("replicate", ddof=1).values.ravel()
    )
    written = {"study.json", "parts", "estimates.csv", "summary.csv", "variances.pdf"}
    assert {path.name for path in (tmp_path / "new").iterdir()} == written


def test_the_shipped_summary_and_the_docs_are_of_this_study():
    shipped, fresh = shipped_summary(), study_design.summary(sl.study(sites=[100, 200]))
    for name in ("scale_mean", "scale_sd", "scale_iqr", "variance_mean", "variance_relative"):
        np.testing.assert_allclose(shipped[name][:, :2], fresh[name], rtol=1e-6)
    page = (ROOT / "docs" / "study.md").read_text(encoding="utf-8")
    for row in zip(
        shipped["scale_relative"][:, -1], shipped["variance_relative"][:, -1], strict=True
    ):
        assert "| {:.3f} | {:.3f} |".format(*row) in page


@pytest.mark.parametrize(
    ("kernel", "name"), [(sl.Exponential(0.5), "c"), (sl.Multiquadric(0.9), "delta")]
)
def test_the_views_surface_is_scipys_density(kernel, name):
    found = surface(kernel, name, 1)
    lon, lat = lon_lat(found.points[:120])
    for column in (3, 77, 170):
        matrix = 1.7 * dense.covariance(
            kernel.replaced((name,), found.values[column]), NOISE, lon, lat
        )
        expected = stats.multivariate_normal(cov=matrix).logpdf(found.field[:120])
        assert found.loglik(120, np.array(1.7))[column] == pytest.approx(expected, abs=0.01)


def test_the_views_interval_is_the_likelihood_ratios():
    found = surface(sl.Multiquadric(0.9), "delta", 1)
    data = sl.Observations(*lon_lat(found.points[:300]), found.field[:300])
    held = {"tau": 0.5, "mean": 0, "nugget": 0}
    best, (peak, low, high, open_ended) = (
        sl.fit(data, "multiquadric", fixed=held),
        interval(found, 300),
    )
    step = np.diff(found.values).max()

    def ratio(delta):
        return 2 * (
            best.loglik - sl.fit(data, "multiquadric", fixed=held | {"delta": delta}).loglik
        )

    assert (peak, open_ended) == (pytest.approx(best.kernel.delta, abs=step), False)
    assert max(ratio(low), ratio(high)) < stats.chi2(1).ppf(0.95)
    assert min(ratio(low - step), ratio(high + step)) > stats.chi2(1).ppf(0.95)


def test_the_summary_is_that_of_the_estimates(small):
    table, spread = study_design.summary(small), small.variance.var("replicate", ddof=1)
    np.testing.assert_allclose(table["variance_relative"], spread / spread.max("sites"))
    np.testing.assert_allclose(table["scale_iqr"], stats.iqr(small.scale, axis=2))
