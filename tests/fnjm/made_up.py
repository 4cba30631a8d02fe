"""A model with results that a test makes up."""

from fnjm import FNJM


def made_up_fit(*, lambda_t=0, lambda_s=0, feature_weights=None, **results):
    model = FNJM(lambda_t=lambda_t, lambda_s=lambda_s, feature_weights=feature_weights)
    vars(model).update(results)
    return model
