from tests import endless_search


def test_the_search_counts_how_the_large_grids_end(capsys):
    endless_search.main(["--large-grids", "2", "--workers", "1"])
    assert capsys.readouterr().out == "large-grids: 2 of 2: settles (seeds [0, 1])\n"
