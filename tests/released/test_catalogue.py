"""A name of the catalogue means the same network in every release."""

import json
from hashlib import sha256

import pytest

from exactflow import catalogue

# Of each network's document, as commit b7d5662 gives it.
DIGESTS = {
    "intro-narrow": "efe0677d56e4bf2e",
    "intro-wide": "2f7d283807e23cca",
    "non-unique": "40468694f39b3cec",
    "anarchy": "bf4366b580cef132",
    "koch-skutella": "845cfb0b07142815",
    "overshoot": "65d847e31c892585",
    "braess": "a54a9136b2957ce6",
    "braess-spillback": "8a9e896c0485e910",
    "periodic": "f840fb3a11b5adb6",
    "zeno": "843a62621e260344",
    "wave": "34e3c4ec73659a3b",
    "feasible-deadlock": "3d946332c00f10b3",
    "deadlock": "ea0e6727b2673972",
    "lane-drop": "c213ee983f01d249",
}


@pytest.mark.parametrize("name", DIGESTS)
def test_a_released_name_keeps_its_network(name):
    text = json.dumps(catalogue.network(name).to_dict())
    assert sha256(text.encode()).hexdigest()[:16] == DIGESTS[name]
