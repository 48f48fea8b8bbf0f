import csv
import zipfile

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from oracles import ranks
from strategies import MODELS, markets, matched_markets

import kstable
from kstable import InputError, Market
from kstable.formats.documents import json_lists
from kstable.formats.write import market_bytes

AWKWARD = [
    "=1+1",
    "+x",
    "-2",
    "@sum",
    "'=quoted",
    "007",
    "7",
    "NA",
    "1.50",
    'say "hi"',
    "a,b",
    "a;=b",
    "two\nlines",
    "<b>",
    "日本",
    "agent",
]


def meaning(market):
    """A market, whatever the order within ties."""
    spec = market.to_dict()
    sides = {
        side: {name: ranks(choices) for name, choices in spec.get(side, {}).items()}
        for side in ("preferences", "other_side")
    }
    return spec | sides


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
@pytest.mark.parametrize("model", MODELS)
def test_any_market_reads_back(tmp_path, model, suffix):
    @given(markets(model))
    @settings(max_examples=settings().max_examples // (1 if suffix == ".json" else 4))
    def holds(plain):
        kstable.write(plain.market(), tmp_path / f"market{suffix}")
        assert meaning(kstable.read(tmp_path / f"market{suffix}")) == meaning(plain.market())

    holds()


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".toi"])
def test_one_sides_lists_read_back(tmp_path, suffix):
    @given(markets("house"))
    def holds(plain):
        written = [
            own for own in plain.spec["preferences"].values() if own or suffix != ".toi"
        ]  # PrefLib has no empty list.
        assume(written)
        market = Market.house({str(n): choices for n, choices in enumerate(written, 1)})
        kstable.write(market, tmp_path / f"market{suffix}")
        lists = [
            list(meaning(one)["preferences"].values()) for one in (market, kstable.read(tmp_path / f"market{suffix}"))
        ]
        assert lists[1] == (sorted(lists[0], key=lists[0].index) if suffix == ".toi" else lists[0])
        assert suffix == ".toi" or meaning(kstable.read(tmp_path / f"market{suffix}")) == meaning(market)

    holds()


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx"])
@pytest.mark.parametrize("model", MODELS)
def test_any_matching_reads_back(tmp_path, model, suffix):
    @given(matched_markets(model))
    @settings(max_examples=settings().max_examples // (10 if suffix == ".xlsx" else 1))
    def holds(case):
        market = case[0].market()
        matching = kstable.audit(market, case[1]).matching
        kstable.write(matching, tmp_path / f"matching{suffix}")
        assert kstable.read_matching(market, tmp_path / f"matching{suffix}") == case[1]

    holds()


@given(st.permutations(AWKWARD), st.sampled_from([".csv", ".tsv", ".xlsx"]))
@settings(max_examples=30)
def test_awkward_names_stay_text_and_read_back(tmp_path, names, suffix):
    market = Market.house({name: [names[place - 1], names[place - 2]] for place, name in enumerate(names)})
    matching = kstable.allocate(market, "boston")
    for what, path in ((market, tmp_path / f"market{suffix}"), (matching, tmp_path / f"matching{suffix}")):
        kstable.write(what, path)
        if suffix == ".xlsx":
            assert b"<f>" not in zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml")
        else:
            with path.open(encoding="utf-8-sig", newline="") as file:
                rows = csv.reader(file, delimiter="," if suffix == ".csv" else "\t")
                assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]
    copy = kstable.read(tmp_path / f"market{suffix}", matching=tmp_path / f"matching{suffix}", model="house")
    assert (copy.to_dict(), copy.assigned) == (market.to_dict(), matching)


def test_a_written_matching_shows_ranks(tmp_path):
    market = Market.house({"a": ["x", "y"], "b": ["x"], "c": ["x"]})
    kstable.write(kstable.audit(market, {"a": "y", "b": "x"}).matching, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == "agent,partner,rank\na,y,2\nb,x,1\nc,,\n"


@pytest.mark.parametrize(
    ("market", "name", "lost"),
    [
        (Market.house({"a": [["x", "y"]]}), "out.soi", "ties"),
        (Market.house({"a": ["x"], "b": ["y"]}), "out.soc", "incomplete"),
        (Market.house({"a": ["x"]}, capacities=2), "out.csv", "capacities"),
        (Market.marriage({"a": ["x"]}, {"x": ["a"]}), "out.toi", "other side"),
        (Market.house({"a": ["x", "X"]}), "out.csv", "would not read back"),
        (Market.house({"a": ["x"]}), "out.pdf", "extension"),
    ],
)
def test_a_loss_is_refused_and_the_old_file_kept(write, market, name, lost):
    path = write(name, "old")
    with pytest.raises(InputError, match=lost):
        kstable.write(market, path)
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


def test_an_input_is_never_replaced_even_through_a_link(write):
    path = write("choices.csv", "Student,Choice 1\na,x\n")
    (link := path.with_name("link.csv")).symlink_to(path)
    with pytest.raises(InputError, match="also an input"):
        kstable.write(kstable.solve(kstable.read(path)).matching, link)
    assert path.read_text() == "Student,Choice 1\na,x\n"


@given(markets("admissions"))
def test_the_compiled_json_writer_writes_the_same(plain):
    with pytest.MonkeyPatch.context() as patch:
        small = market_bytes(plain.market().data, "market.json", [])
        patch.setattr(json_lists, "COMPILED_ENTRIES", 0)
        patch.setattr(json_lists, "_BLOCK", 2)
        assert market_bytes(plain.market().data, "market.json", []) == small


def test_no_cell_vanishes_beyond_the_last_column(tmp_path):
    names = [f"o{number}" for number in range(17_000)]
    kstable.write(Market.house({"Ada": names}), tmp_path / "long.xlsx")
    assert kstable.read(tmp_path / "long.xlsx").to_dict()["preferences"]["Ada"] == names
    (tmp_path / "wide.csv").write_text(f"Name,Choice 1,{','.join(names)}\nAda,Bees{',' * len(names)}no\n")
    market = kstable.read(tmp_path / "wide.csv", id="Name", columns=["Choice 1"], layout="choices")
    with pytest.raises(kstable.InputError, match="16,384 columns"):
        kstable.write(kstable.assign(market).matching, tmp_path / "a.xlsx", responses=tmp_path / "b.xlsx")


def test_an_empty_list_is_not_written_as_preflib(tmp_path):
    with pytest.raises(kstable.InputError, match="empty lists"):
        kstable.write(Market.house({"Ada": ["x"], "Ben": []}), tmp_path / "empty.soi")
