import os
import pickle
from pathlib import Path, PureWindowsPath

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mertools_gui.base.location import Link, parse_location

HOME = Link.parse("https://127.0.0.1:8443/data")
names = st.text(st.characters(exclude_categories=["Cs"], exclude_characters="/\\:\0"), min_size=1).filter(
    lambda name: name not in (".", "..")
)
routes = st.text("aZ./%2Ff5C:\\?#[] +=&é", max_size=24)


@given(st.lists(names, min_size=1, max_size=4))
def test_any_names_survive_being_written_as_an_address(parts):
    link = HOME / "/".join(parts)
    again = parse_location(str(link))
    assert again == link == pickle.loads(pickle.dumps(link))
    assert list(again.relative_to(HOME).parts) == parts


@given(routes)
def test_a_link_is_found_again_from_its_folder_with_its_query(route):
    link = Link.parse(f"https://127.0.0.1/x/y{route}")
    assert str(Link.parse(str(link))) == str(link)
    assert str((link.parent / "other.LBL").parent / link.name) == str(link)
    assert not (link.parent / "other.LBL").query


@given(routes)
def test_no_name_in_a_link_leads_out_of_a_windows_folder(route):
    folder = PureWindowsPath("D:/copies")
    for name in Link.parse(f"https://127.0.0.1/C:x{route}").names:
        assert (folder / name).parent == folder


def test_a_link_cannot_be_taken_for_a_local_path():
    link = parse_location("https://127.0.0.1/a/C:x.img")
    assert not isinstance(link, os.PathLike)
    assert str(link) == "https://127.0.0.1/a/C:x.img"
    with pytest.raises(TypeError):
        Path(link)


def test_links_that_differ_in_their_query_are_different():
    first, second = (Link.parse(f"http://127.0.0.1/A.IMG?versionId={n}") for n in (1, 2))
    assert len({first, second, first.parent / "a.img", second.parent / "A.IMG"}) == 2


def test_a_signed_address_is_sent_as_it_was_written():
    text = "https://127.0.0.1/a+b/c%2Bd~%7e.IMG?X-Sig=a%2Fb+c%3D&e=/"
    assert str(Link.parse(text)) == text
    assert str(Link.parse(text).parent / "e+f.LBL") == "https://127.0.0.1/a+b/e%2Bf.LBL"
