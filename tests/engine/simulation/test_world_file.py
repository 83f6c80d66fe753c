import pytest

from engine.simulation import InvalidSimulation, read_world, world_file

GOOD = '{"note": "café", "traffic": [3, 1],\r\n"click_rates": [[0.1, 0], [1, 2e-3]]}'


@pytest.fixture
def path(tmp_path):
    return tmp_path / "world.json"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_reads_a_world_however_it_was_saved(path, encoding):
    path.write_text(GOOD, encoding=encoding)
    world = read_world(path)
    assert world.traffic == pytest.approx([0.75, 0.25])
    assert world.click_rates.tolist() == [[0.1, 0], [1, 0.002]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not valid JSON"),
        pytest.param("[" * 100_000, "not valid JSON", id="deep"),
        ("[1]", "JSON object"),
        ('{"views": [1]}', "no “traffic”. Its keys are: views"),
        ('{"traffic": [], "click_rates": []}', "one or more numbers"),
        ('{"traffic": [0], "click_rates": [[0]]}', "no traffic"),
        ('{"traffic": [1, -1], "click_rates": []}', r"traffic\[1\]” is -1"),
        ('{"traffic": [1e999], "click_rates": []}', "is Infinity"),
        ('{"traffic": [true], "click_rates": []}', "is true"),
        ('{"traffic": [1, 1], "click_rates": [[0]]}', "list of 2 rows"),
        ('{"traffic": [1], "click_rates": [0.1]}', r"click_rates\[0\]” must be a list"),
        ('{"traffic": [1, 1], "click_rates": [[0], [0, 0]]}', "has 2 ads"),
        ('{"traffic": [1], "click_rates": [[2.2]]}', "2% is 0.02"),
        ('{"traffic": [1], "click_rates": [[NaN]]}', "is NaN"),
        ('{"traffic": [1], "click_rates": [[0]], "later_click_rates": [[0, 0]]}', "as many ads"),
    ],
)
def test_a_bad_world_is_refused_with_its_cause(path, text, cause):
    path.write_text(text)
    with pytest.raises(InvalidSimulation, match=cause):
        read_world(path)


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_PAIRS"])
def test_a_world_past_a_limit_is_refused(path, monkeypatch, limit):
    monkeypatch.setattr(world_file, limit, 3)
    path.write_text(GOOD, encoding="utf-8")
    with pytest.raises(InvalidSimulation, match="over the limit"):
        read_world(path)


def test_a_missing_file_is_refused(path):
    with pytest.raises(InvalidSimulation, match="cannot be read"):
        read_world(path)


def with_attributes(attributes):
    return f'{{"traffic": [1, 1, 1], "click_rates": [[0], [0], [0]], "attributes": {attributes}}}'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_attributes_number_their_values(path, encoding):
    text = with_attributes('{"section": ["café", "cafè", "café"], "age": [null, 30, "30"]}')
    path.write_text(text, encoding=encoding)
    assert [codes.tolist() for codes in read_world(path).attributes] == [[0, 1, 0], [0, 1, 2]]


@pytest.mark.parametrize(
    ("attributes", "cause"),
    [
        ('["a", "b", "c"]', "must be an object"),
        ('{"device": ["a", "b"]}', '"device" must be a list of 3 values'),
        ('{"device": "abc"}', '"device" must be a list'),
        ('{"device": ["a", ["b"], "c"]}', "only text, numbers"),
        ("{" + ",".join(f'"{n}": [1, 2, 3]' for n in range(17)) + "}", "at most 16"),
    ],
)
def test_bad_attributes_are_refused(path, attributes, cause):
    path.write_text(with_attributes(attributes))
    with pytest.raises(InvalidSimulation, match=cause):
        read_world(path)
