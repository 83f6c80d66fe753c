from desk.figures import compact, counted


def test_compact_figures_round_into_the_next_unit():
    numbers = [None, 999, 1000, 15_340, 999_600, 5 * 10**9]
    assert list(map(compact, numbers)) == ["–", "999", "1k", "15.3k", "1M", "5bn"]


def test_only_one_is_singular():
    assert [counted(n, "user") for n in (0, 1, 1200)] == ["0 users", "1 user", "1,200 users"]
