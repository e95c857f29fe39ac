"""The verb `forecast`, for both kinds of model."""

from probematch._blockmodel.forecast import forecast_offline as forecast

__all__ = ["forecast"]
