import gzip

import pytest

TAG = "/ads/v1/tag.js"


def test_the_tag_is_under_6000_bytes_as_it_is_served(node, settings):
    settings.ADLOT_PUBLIC_URL = "https://advertising.a-publisher-with-a-long-name.example"
    answer = node.request(TAG, HTTP_ACCEPT_ENCODING="gzip, deflate, br")
    assert answer.headers["Content-Encoding"] == "gzip"
    assert gzip.decompress(answer.body) == node.request(TAG).body
    assert len(answer.body) < 6000


@pytest.mark.parametrize("accepted", ["", "identity", "br, gzip;q=0", "gzip; q=0.0, br"])
def test_a_client_that_cannot_unzip_gets_text(node, accepted):
    answer = node.request(TAG, HTTP_ACCEPT_ENCODING=accepted)
    assert "Content-Encoding" not in answer.headers
    assert answer.headers["Vary"] == "Accept-Encoding"
    assert b"data-adlot" in answer.body


def test_it_names_an_allowed_host_only_and_answers_to_any(node, settings):
    settings.ALLOWED_HOSTS = ["ads.test"]
    named, other = (node.request(TAG, HTTP_HOST=host) for host in ("ads.test", "balancer.test"))
    assert b'"http://ads.test/ads/v1/"' in named.body
    assert other.status == 200
    assert b"balancer" not in other.body
    assert named.headers["ETag"] != other.headers["ETag"]


def test_it_can_be_inlined_in_a_page_of_any_encoding(node):
    text = node.request(TAG).body.decode("ascii").lower()
    assert [mark for mark in ("<script", "</script", "<!--") if mark in text] == []
