"""Keeping the view in the address, so that a link or a reload shows the same thing."""

import json
from urllib.parse import urlencode

from dash import Input, clientside_callback, get_relative_path


def keep_in_address(**inputs: Input) -> None:
    """Write these values to the query under their keywords. The page's `layout` reads them back.

    Call it once per page, at module level. The keys `session` and `run` follow the user from page to page,
    so a page must put up with ones that are not of its kind.
    """
    clientside_callback(
        f"(...values) => window.seisapp.keepInAddress({json.dumps(list(inputs))}, values)", *inputs.values()
    )


def link_to(path: str, **query: str | None) -> str:
    """The address of a page or route, right behind a proxy too."""
    given = urlencode({key: value for key, value in query.items() if value})
    return str(get_relative_path(path)) + (f"?{given}" if given else "")
