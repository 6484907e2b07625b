"""What was entered outlasts another way in, another area and a reload."""

import pytest
from django.http import QueryDict

from simulator.forms.long_links import shortened_query

pytestmark = pytest.mark.django_db
MONTHS = {f"m{number}": str(200 + number) for number in range(1, 13)}


class Page:
    """Sends what the form would after each change, and then reloads its address."""

    def __init__(self, client, **inputs):
        self.client = client
        self._open(f"/?{shortened_query(list(inputs.items()))}")

    def _open(self, url):
        self.inputs = self.client.get(url).context["inputs"]

    def change(self, **changes):
        fields = QueryDict(mutable=True)
        fields["x-too"] = "on"
        shown = {f"shown-{name}": value for name, value in self.inputs.shown.items()}
        for name, value in self.inputs.pairs:
            fields.appendlist(name, value)
        for name, value in (shown | {"shown-way": self.inputs.mode} | changes).items():
            fields.setlist(name, value if isinstance(value, list) else [value])
        self._open(self.client.post("/compare/link/", dict(fields.lists())).url)
        return self

    @property
    def kinds(self):
        return [use.slug for use in self.inputs.appliance_uses]

    @property
    def kwh(self):
        return sum(self.inputs.situation.year.monthly_kwh)


def test_every_way_in_keeps_its_own_values(client):
    page = Page(client, prefecture="13", kwh="333", month="8", mode="months", **MONTHS)
    page.change(mode="appliances", preset="family").change(**{"a-add": "ev"})
    listed = page.kinds
    page.change(mode="yen", yen="12000").change(mode="household", people="4")

    assert page.change(mode="appliances").kinds == listed and "ev" in listed
    assert page.change(mode="months").kwh == 2478
    assert page.change(mode="bill").inputs.situation.year.monthly_kwh[7] == 333
    assert page.change(mode="yen").inputs.scenario.usage.yen == 12000


@pytest.mark.parametrize(
    ("home", "has", "lacks"),
    [
        ({"people": "1"}, "fridge", "kettle"),
        ({"people": "4"}, "dishwasher", "ecocute"),
        ({"all_electric": "on"}, "ecocute", "ev"),
    ],
)
def test_appliances_start_from_the_household_that_was_given(client, home, has, lacks):
    kinds = Page(client, mode="household", **home).change(mode="appliances").kinds
    assert has in kinds and lacks not in kinds


def test_a_look_at_a_way_in_freezes_nothing(client):
    page = Page(client, prefecture="13", kwh="200")
    page.change(mode="months").change(m3="777").change(mode="appliances")
    page.change(mode="household", people="4").change(mode="bill", kwh="500")
    estimates = list(page.inputs.situation.year.monthly_kwh)

    months = page.change(mode="months").inputs.situation.year
    assert list(months.monthly_kwh) == [*estimates[:2], 777, *estimates[3:]] and months.is_estimate
    assert "dishwasher" in page.change(mode="appliances").kinds
    assert "ecocute" in page.change(all_electric="on").kinds
    page.change(**{"a-remove": "0"})
    assert "ecocute" in page.change(all_electric="").kinds


def test_months_from_an_example_are_an_example_until_one_is_typed(client):
    page = Page(client, prefecture="13").change(mode="months")
    assert page.inputs.is_example and not page.change(m1="300").inputs.is_example

    page = Page(client, prefecture="13", kwh="450").change(mode="yen").change(mode="months")
    assert (page.kwh, page.inputs.is_example) == (5400, False)


def test_an_older_link_counts_no_addition_beside_its_appliances(client):
    assert Page(client, mode="appliances", **{"a0-kind": "tv", "x0-kind": "ev"}).kinds == ["tv"]


def test_an_ev_to_be_bought_counts_once_in_every_way_in(client):
    ev = 1646  # 4.5 kWh a day, rounded by month: 7 × 140 + 4 × 135 + 126
    page = Page(client, kwh="260", **{"x0-kind": "ev"})
    assert (page.kwh, page.inputs.months.added_kwh) == (3120 + ev, ev)
    assert sum(int(kwh) for _month, kwh in page.inputs.months.columns) == 3120 + ev

    assert page.change(mode="appliances").kinds.count("ev") == 1
    with_appliances = page.kwh
    assert page.change(**{"a-add": "ev"}).kinds.count("ev") == 1
    assert abs(page.change(mode="months").kwh - with_appliances) <= 12
    assert page.change(mode="bill").kwh == 3120 + ev


@pytest.mark.parametrize(
    ("away", "back"),
    [({"where": "530-0001"}, {"where": "東京都"}), ({"supply": "power"}, {"supply": "home"})],
)
def test_a_look_at_another_area_or_contract_changes_nothing(client, away, back):
    answers = {"amperes": "50", "current": "eneos-tokyo", "all_electric": "on", "night": "40"}
    page = Page(client, prefecture="13", kwh="300", options="gas-bundle", **answers)
    before = page.inputs.scenario

    assert page.change(**away).inputs.scenario.current_plan != "eneos-tokyo"
    assert page.change(**back).inputs.scenario == before


def test_not_knowing_ones_plan_outlasts_typing_the_place(client):
    page = Page(client, kwh="300", current="none").change(where="530-0001")
    assert page.inputs.scenario.current_plan is None


def test_adding_with_nothing_picked_adds_nothing(client):
    page = Page(client, mode="appliances", **{"a0-kind": "tv", "a-add": "1"})
    assert page.inputs.problems == [] and page.kinds == ["tv"]


def test_presses_that_arrive_together_all_count_and_rows_keep_their_numbers(client):
    rows = {"a0-kind": "tv", "a1-kind": "fridge", "a2-kind": "kettle"}
    page = Page(client, mode="appliances", **rows)
    page.change(**{"a-remove": ["0", "0", "2"], "a-add": ["ev", "fridge"]})

    assert [(row.prefix, row.entry().count) for row in page.inputs.appliances.rows] == [
        ("a1", 1),
        ("a3", 1),
    ]
    assert page.change(**{"a-remove": "0"}).kinds == ["fridge", "ev"]


@pytest.mark.parametrize("code", ["abc", "", shortened_query([("kwh", "1" * 99_999)])[2:]])
def test_a_damaged_long_link_says_so(client, code):
    assert "damaged or cut short" in client.get("/", {"z": code}).text


@pytest.mark.parametrize(
    ("typed", "prefecture", "area"),
    [
        ("〒５３０－０００１", 27, "kansai"),
        ("810", 40, "kyushu"),
        ("4100801", 22, "tokyo"),
        ("静岡県沼津市", 22, "tokyo"),
        ("静岡", 22, "chubu"),
        ("京都", 26, "kansai"),
        ("ōsaka", 27, "kansai"),
        ("札幌", 1, "hokkaido"),
        ("09-1234-5678-9012-3456-7890", 40, "kyushu"),
    ],
)
def test_one_field_takes_the_place_as_people_type_it(client, typed, prefecture, area):
    inputs = Page(client, kwh="300").change(where=typed).inputs
    assert (inputs.scenario.prefecture, inputs.scenario.area) == (prefecture, area)
    assert "1234" not in inputs.query and not inputs.is_example
