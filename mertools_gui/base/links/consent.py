"""This module turns what a user gives into a location.

No host is contacted until the user has given a link to it.
"""

import os
from pathlib import Path

from mertools_gui.base.errors import ProductError
from mertools_gui.base.location import Link, Location, LocationLike, parse_location

_given_hosts: set[str] = set()


def absolute_location(given: LocationLike) -> Location:
    """Return a link, or an absolute path with any ~ expanded."""
    try:
        location = parse_location(given)
    except ValueError as error:
        raise ProductError(None, str(error)) from None
    if isinstance(location, Link):
        return location
    return Path(os.path.expanduser(location)).absolute()  # noqa: PTH111 (Path's raises for an unknown user)


def given_by_user(given: LocationLike) -> Location:
    """Return the absolute location, and allow a link's host to be contacted from now on."""
    location = absolute_location(given)
    if isinstance(location, Link):
        _given_hosts.add(location.host)
    return location


def may_contact(link: Link) -> bool:
    """Return whether the user has given a link to this link's host."""
    return link.host in _given_hosts
