"""Errors typed as on a data sheet. The expected sizes are worked by hand."""

import math

import pytest

import reduce
from reduce.app.data_sheet import Meter, errors_from, errors_text, typed_amount
from reduce.messages import InputError

VOLTMETER = Meter(None, "0.01 V")


@pytest.mark.parametrize(
    ("typed", "written"),
    [
        ("0,5 K", "0.5 K"),
        ("± 2%", "2 %"),
        ("±(0.5 % + 2 digits)", {"limit": "0.5 % + 2 digits", "digit": "0.01 V"}),
        ("+/- (0,8% rdg + 3 dgt)", {"limit": "0.8 % + 3 digits", "digit": "0.01 V"}),
        ("1 % of 30 V", {"limit": "0.3 V"}),
        ("0.4 K (k = 2)", {"expanded": "0.4 K", "k": 2}),
        ("standard 1e+1 mV", {"standard": "10 mV"}),
        ("0.5 % and 2 mV", ["0.5 %", "2 mV"]),
        ("K class 2", "K class 2"),
        ("Pt100 class A", "Pt100 class A"),
        ("=Constants!D4", {"cell": "Constants!D4"}),
        ("Exact", 0),
        ("", []),
    ],
)
def test_what_is_typed_is_written_and_shown_again_without_loss(typed, written):
    assert errors_from(typed, VOLTMETER) == written
    assert errors_from(errors_text(written), VOLTMETER) == written


def test_digits_are_taken_before_the_last_digit_is_known_and_follow_it(serve, rod):
    client = serve(rod)
    client.act("set_accuracy", name="V", text="0.5 % + 2 digits")
    for last_digit, size in ("", 0.1), ("0,01 V", 0.01):  # the readings show tenths of a volt
        client.act("set_last_digit", name="V", text=last_digit)
        variance = ((0.005 * 14.8 + 2 * size) ** 2 + (size / 2 if last_digit else 0) ** 2) / 3

        assert reduce.run(rod).runs["V_u"][0] == pytest.approx(math.sqrt(variance))


@pytest.mark.parametrize("typed", ["0.5", "1 % FS", "-1 K", "Z class 1", "good", "1,500 V"])
def test_what_could_be_misread_is_refused(typed):
    with pytest.raises(InputError) as refusal:
        errors_from(typed, Meter(None))

    assert refusal.value.messages[0].code == "typed_value"


def test_an_error_that_the_field_cannot_say_is_not_shown_in_it():
    assert errors_text({"bound": "2 %", "per": ["S_D"]}) is None


def test_a_bare_number_takes_the_unit_beside_its_field():
    assert [typed_amount("12,7", "mm"), typed_amount("0.5 in", "mm"), typed_amount("0,61")] == [
        "12.7 mm",
        "0.5 in",
        0.61,
    ]


def test_a_data_sheet_is_echoed_as_a_size_at_the_typical_reading(serve, rod):
    client = serve(rod)
    client.act("set_last_digit", name="V", text="0.1 V")
    client.act("set_accuracy", name="V", text="±(0.5 % + 2 digits)")
    echo = client.view("instruments", series="main")["inputs"]["V"]

    # The two parts of the limit add. It and the last digit are rectangular.
    size = 1.96 * math.hypot((0.005 * 20.3 + 0.2) / math.sqrt(3), 0.1 / math.sqrt(12))
    assert (echo["typical"].split(), echo["size"]) == (["20.3", "V"], f"±{size:.2f} V")


def test_what_a_better_instrument_would_buy_is_what_it_then_gives(serve, rod):
    client = serve(rod)
    client.act("set_accuracy", name="I", text="4 %")
    worst = client.view("instruments", series="main")["budget"]["shares"][0]
    client.act("set_accuracy", name="I", text="2 %")

    assert worst["name"] == "I"
    assert client.view("instruments", series="main")["budget"]["spread"] == worst["halved"]


def test_a_shared_logger_cancels_in_the_difference_and_leaves_no_trace_when_removed(serve, rod):
    client = serve(rod)
    before = client.answer("study")["tables"]["inputs"]
    client.act("set_instrument", name="logger", text="2 K", inputs=["T_s", "T_inf"])
    shares = {
        one["name"]: one["share"]
        for one in client.view("instruments", series="main", result="h")["budget"]["shares"]
    }

    assert shares["logger"] < 0.01 < shares["T_inf"]
    assert client.act("set_instrument", name="logger", text="", inputs=[])["tables"]["inputs"] == before
