import argparse
import inspect
import pickle
from dataclasses import dataclass

import numpy as np
import pytest
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_is_fitted

import fnjm
from components.python_code import python_code
from components.report.markup import markup
from components.sidebar import declarations, sidebar
from fnjm.cli.settings import add_model_arguments, model_settings
from fnjm.models.kinds import Whole
from fnjm.models.settings import setting
from fnjm.models.table import MODEL, MODELS, Model, all_settings, name_of
from server import OverLimit, Settings
from server.fitting.options import build, check_options
from tests.fnjm.reference import random_data

models = pytest.mark.parametrize("model", [it.estimator for it in MODELS.values()])


def test_a_new_setting_and_a_new_model_need_only_their_declarations(monkeypatch):
    @dataclass(eq=False, repr=False, kw_only=True)
    class Patient(fnjm.FNJM):
        patience: int = setting(
            3, Whole(1), "Waits", "How long.", key="wait", advanced=True, limit="max_starts"
        )

    monkeypatch.setitem(MODELS, "patient", Model(Patient, "Patient", "Patient model", "", ""))
    monkeypatch.setitem(MODEL.kind.labels, "patient", "Patient")
    with pytest.raises(fnjm.DataError, match=r"Waits \(patience\) is 0"):
        Patient(patience=0).fit(random_data())

    parser = argparse.ArgumentParser()
    add_model_arguments(parser, lists=False)
    args = parser.parse_args(["--out", "x", "--patience", "5"])
    with pytest.raises(fnjm.DataError, match="paper model has no --patience"):
        model_settings(args)
    args.model = "patient"
    assert model_settings(args) == {"patience": 5}

    assert declarations()["patient"]["settings"]["patience"]["key"] == "wait"
    assert not declarations()["paper"]["settings"]["patience"]["taken"]
    assert 'data-setting="patience"' in markup(sidebar().children[0], [])
    model = build(check_options({"model": "patient", "patience": 5.0}, Settings()))
    assert name_of(model) == "patient"
    assert "patience=5" in python_code({}, model)
    with pytest.raises(OverLimit, match="at most 8 waits"):
        check_options({"patience": 9}, Settings(max_starts=8))


def test_no_two_settings_share_a_key_of_the_address():
    keys = [it.key for it in all_settings().values() if it.key]
    assert (
        len({*keys, "data", "view", "names", "show", "t", "node", "grid", "look", "model"}) == len(keys) + 9
    )


@models
def test_help_lists_every_argument_and_result(model):
    fitted = model(n_init=1).fit(random_data())
    assert all(f" {name}: " in model.__doc__ for name in inspect.signature(model).parameters)
    told = model.__doc__ + fnjm.FNJM.__doc__
    assert [name for name in vars(fitted) if name.endswith("_") and name not in told] == []


@models
def test_scikit_learn_s_habits(model):
    data, made = random_data(), model(n_init=2)
    with pytest.raises(NotFittedError):
        check_is_fitted(made)
    labels = made.fit_predict(data)
    check_is_fitted(made)
    np.testing.assert_array_equal(labels, made.labels_)
    np.testing.assert_array_equal(made.predict(data), made.predict_proba(data).argmax(axis=2))


def test_a_pickle_from_before_a_setting_existed_still_predicts():
    data = random_data()
    model = fnjm.FNJM().fit(data)
    expected = model.predict_proba(data)
    for name in ("pins", "baseline", "baseline_quantile", "log_scale", "ranges", "comparison_"):
        delattr(model, name)
    old = pickle.dumps(model, 0).replace(b"fnjm.models.paper", b"fnjm.model")
    np.testing.assert_array_equal(pickle.loads(old).predict_proba(data), expected)
