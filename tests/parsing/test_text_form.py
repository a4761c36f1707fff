import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spherelab as sl
from tests.helpers import strategies
from tests.helpers.properties import holds_for_at_least


@settings(max_examples=200)
@given(strategies.kernels | strategies.models)
def test_text_parses_back_to_an_equal_term(term):
    assert sl.parse(str(term)) == term


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("askey(c=1.25, tau=2)", sl.Askey(c=1.25, tau=2)),
        (" askey( 1.25 ,2, )\n", sl.Askey(c=1.25, tau=2)),
        ("0.7*askey(c=1, tau=2) + 0.3*cosine()", 0.7 * sl.Askey(1, 2) + 0.3 * sl.Cosine()),
        ("cosine()/4", 0.25 * sl.Cosine()),
        ("gaspari_cohn(c=180deg)", sl.GaspariCohn(c=math.pi)),
        ("gaspari_cohn(c=pi/2)", sl.GaspariCohn(c=math.pi / 2)),
        ("gaspari_cohn(c=90°)", sl.GaspariCohn(c=math.pi / 2)),
        ("exponential(c=1e−1 rad)", sl.Exponential(c=0.1)),
        ("anisotropic(poisson(lam=2), paper())", sl.anisotropic(sl.Poisson(lam=2))),
        ("anisotropic(cosine(), weights=zonal(3))", sl.anisotropic(sl.Cosine(), sl.Zonal(3))),
        ("gaussian_time(2)*askey()*cosine()", sl.Askey() * sl.Cosine() * sl.GaussianTime(2)),
    ],
)
def test_spellings(text, expected):
    assert sl.parse(text) == expected


def test_units():
    assert sl.parse("exponential(c=20deg)").c == pytest.approx(math.radians(20), rel=1e-15)
    assert sl.parse("gaspari_cohn(c=1500km)").c == pytest.approx(1500 / 6371, rel=1e-15)


def test_canonical_text():
    for text in ("0.7*askey(c=1, tau=2) + 0.3*cosine()", "anisotropic(poisson(lam=2))"):
        assert str(sl.parse(text)) == text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("askye(c=1)", "unknown name 'askye'; did you mean askey"),
        ("askey(range=1)", "no parameter 'range'"),
        ("askey(c=1, c=2)", "given twice"),
        ("askey(c=1, 2)", "name=value"),
        ("askey(1, 2, 3)", "expected '\\)'"),
        ("askey(c=nan)", "finite"),
        ("askey(c=1e999)", "finite"),
        ("poisson(lam=1e-999)", "too small"),
        ("askey(c=-1)", "above 0"),
        ("askey(c=1,5)", "name=value"),
        ("askey(c=3miles)", "rad, deg and km"),
        ("askey(tau=2deg)", "not an angle"),
        ("askey(c=1deg + 1)", "every one or to none"),
        ("askey(c=1/0)", "cannot divide"),
        ("askey(c=cosine())", "must be a number"),
        ("askey(c=1", "the text ends"),
        ("cosine", "expected '\\('"),
        ("cosine() - askey()", "cannot be subtracted"),
        ("-cosine()", "variance factor"),
        ("cosine() + 1", "cannot add"),
        ("cosine()**2", "character 9"),
        ("cosine() # note", "found '#'"),
        ("poisson()*poisson()", "cannot multiply"),
        ("askey()*gaussian_time()*gaussian_time()", "one time kernel at most"),
        ("gaussian_time()", "no part in space"),
        ("zonal()", "need a model"),
        ("chordal()", "needs a kernel"),
        ("chordal(2)", "not a kernel"),
        ("anisotropic(scaled(poisson(), by=lat))", "mixed the degrees"),
        ("anisotropic(poisson(), 2)", "weights must be"),
        ("2", "is a number"),
        ("__import__('os').getcwd()", "unknown name"),
        ("cosine().__class__", "found '.'"),
        ("(" * 31 + "cosine()" + ")" * 31, "30 levels"),
        ("(" * 1999, "30 levels"),
        ("cosine()+" * 250 + "cosine()", "limit of 2,000"),
        (None, "expected text"),
    ],
)
def test_bad_text_names_its_cause(text, message):
    with pytest.raises(sl.SpherelabError, match=message) as raised:
        sl.parse(text)
    assert "\n" not in str(raised.value)


def test_text_at_the_limits_is_accepted():
    assert sl.parse("(" * 30 + "cosine()" + ")" * 30) == sl.Cosine()
    assert sl.parse("+".join(["cosine()"] * 222))(0) == 222


PIECES = "askey( chordal( anisotropic( poisson( zonal() cosine() gaussian_time() c= tau= weights="
PIECES += " ( ) ) ) , + - * * / 1 2.5 0 1e40 deg km pi nan . ' é"


@holds_for_at_least(15)
@settings(max_examples=2000)
@given(
    st.lists(st.sampled_from(PIECES.split()), max_size=9).map("".join)
    | st.text(max_size=20)
    | strategies.spliced(strategies.families.map(str), PIECES.split())
)
def test_any_text_gives_a_term_or_a_clear_error(tried, text):
    try:
        term = sl.parse(text)
    except sl.SpherelabError:
        return
    assert sl.parse(str(term)) == term
    tried()
