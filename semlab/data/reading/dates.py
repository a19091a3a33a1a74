"""The dates and times of SPSS and Stata, which their files hold as numbers, as text."""

import datetime
import re
from collections.abc import Callable

import numpy as np

_SPSS_EPOCH, _STATA_EPOCH = datetime.datetime(1582, 10, 14), datetime.datetime(1960, 1, 1)
_EARLIEST_SPSS_DATE = 1e9  # seconds, in 1614. Below are 0, -99, 99999999 and other such codes.


def _spss_moment(seconds: float) -> datetime.datetime:
    if seconds < _EARLIEST_SPSS_DATE:
        raise OverflowError
    return _SPSS_EPOCH + datetime.timedelta(seconds=seconds)


def _duration(seconds: float) -> str:
    """Hours go on past 24."""
    whole, millionths = divmod(round(abs(seconds) * 1e6), 10**6)
    clock = f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}"
    return "-" * (seconds < 0) + clock + f".{millionths:06}" * bool(millionths)


_WRITERS: dict[str, Callable[[float], object]] = {
    r"(DATETIME|YMDHMS)[\d.]*": _spss_moment,
    r"[AEJS]?DATE\d*": lambda seconds: _spss_moment(seconds).date(),
    r"D?TIME[\d.]*": _duration,
    r"%t[cC]": lambda thousandths: _STATA_EPOCH + datetime.timedelta(milliseconds=thousandths),
    r"%t?d|%tdD_m_Y|%tdCCYY-NN-DD": lambda days: (_STATA_EPOCH + datetime.timedelta(days)).date(),
    r"%tcHH:MM(:SS)?": lambda thousandths: _duration(thousandths / 1000),
}


def as_dates(values: np.ndarray, display_format: str) -> np.ndarray | None:
    """With None for a gap, and for a number that is no date. None if the format is another."""
    write = next((w for form, w in _WRITERS.items() if re.fullmatch(form, display_format)), None)
    if write is None:
        return None

    def text(value: float) -> str | None:
        try:
            return None if np.isnan(value) else str(write(value))
        except OverflowError:
            return None

    distinct, places = np.unique(values, return_inverse=True)
    return np.array(list(map(text, distinct.tolist())), dtype=object)[places]
