"""The links that the server prints, and what `--base-url` may be."""

import pytest

import sslab as ss
from sslab.app import addresses


@pytest.mark.parametrize(
    ("given", "path", "origin"),
    [("/", "/", ""), ("course", "/course/", ""), ("/a/b/", "/a/b/", ""),
     ("https://Example.org:443/course", "/course/", "https://example.org"),
     ("http://example.org:8080", "/", "http://example.org:8080")],
)  # fmt: skip
def test_a_base_url_is_a_path_or_a_whole_address(given, path, origin):
    assert addresses.split_base_url(given) == (path, origin)


@pytest.mark.parametrize("given", ["/a b/", "/../", "/a?b", "ftp://example.org/", '/"><b>'])
def test_anything_else_is_refused(given):
    with pytest.raises(ss.InputError, match="--base-url"):
        addresses.split_base_url(given)


def test_the_class_link_has_a_number_for_its_host(monkeypatch):
    monkeypatch.setattr(addresses, "local_addresses", lambda: ["192.0.2.7"])
    site = addresses.Site("0.0.0.0", 8866, "a b")
    assert site.class_links == ["http://192.0.2.7:8866/?token=a%20b"]
    assert site.own_link == "http://localhost:8866/?token=a%20b"
