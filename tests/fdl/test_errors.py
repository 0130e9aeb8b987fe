"""Faulty models get a place, a cause and a way out."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from partlib.errors import PartlibError, PartlibWarning
from partlib.fdl.model import check_model, load, loads

SLOTS = "class a parameter x real 'mm', y real 'm', n integer, t real 'deg';\n"

FAULTS = [
    ("where x > 1\n y > 2; end.", "3:2", "';' or a ',' is missing"),
    ("where x > 40mm; end.", "2:13", "no unit after it"),
    ("where x^2 = y; end.", "2:8", "a**b"),
    ("where (x + 1 = y; end.", "2:17", "closing bracket"),
    ("where if x > 1 then n = 2; end.", "2:10", "test ==> y = 1"),
    ("where x > 1 -> n = 2; end.", "2:14", "test ==> y = 1"),
    ("where x => 1; end.", "2:10", "Write >="),
    ("where x <> 1; end.", "2:10", "not equal"),
    ("where x > 1; // note\nend.", "2:14", "A comment begins with %"),
    ("where n = |x|; end.", "2:11", "abs(x)"),
    ("where x := 1; end.", "2:9", "equation with ="),
    ("where minimize x; end.", "2:16", "the word goal"),
    ("constraints\n x > 1; end.", "3:4", "opened by where"),
    ("where n = log10(x); end.", "2:11", "log(10, x)"),
    ("parameter z real [1..5]; end.", "2:20", "[>= 1, =< 5]"),
    ("parameter z real 'mm' = 5; end.", "2:23", "[default(5)]"),
    ("parameter z real [> 0] 'mm'; end.", "2:24", "unit comes before"),
    ("parameter z real 'mm' [default(5 cm)]; end.", "2:34", "default('5 cm')"),
    ("part b := #hex_nut(8); end.", "2:20", "Quote the part's designation"),
    ("part b := #hex_nut[4]; end.", "2:19", "holds one part"),
    ("where x > 1； end.", "2:12", "half-width"),
    ("where x > 1; end", "2:17", "full stop"),
    ("where x > ; end.", "2:11", "is missing here"),
    ("goal minimum x; end.", "2:6", "minimize cost"),
    ("part b := hex_bolt; end.", "2:11", "with #"),
    ("part b = #hex_bolt; end.", "2:8", "name := #class"),
    ("part b := #hex_blot; where b!size = 'M8'; end.", "2:6", "Did you mean hex_bolt?"),
    ("part b := #hex_bolt; where b!lenght > 1; end.", "2:28", "Did you mean length?"),
    ("part b := #hex_bolt; where b!grade = A; end.", "2:38", "Text goes in quotes"),
    ("part b := #hex_bolt('A M8x41-8.8'); end.", "2:6", "there is no part"),
    ("part b := #a; end.", "1:7", "contains or inherits itself"),
    ("parameter z rael; end.", "2:11", "Did you mean real?"),
    ("parameter z real [> x]; end.", "2:21", "goes under where"),
    ("parameter z real [step(1)]; end.", "2:19", "lower bound"),
    ("parameter z integer [default(2.5)]; end.", "2:30", "not an integer"),
    ("parameter x real; end.", "2:11", "two slots named x"),
    ("where x == y; end.", "2:7", "equal types and units"),
    ("where x == n; end.", "2:7", "equal types and units"),
    ("where x > Y; end.", "2:11", "nothing gives it a value"),
    ("where x + 1; end.", "2:7", "a condition is needed"),
    ("where sin(t) = x; end.", "2:7", "sin(t * pi / 180)"),
    ("where sys:system('ls'); end.", "2:7", "no predicate sys:system"),
    ("where #metric_coarse_thread(pitch: t); end.", "2:36", "cannot convert"),
    ("where p(x); end.", "2:7", "no local predicate p/1"),
    ("local p(M8, 1); end.", "2:9", "Write 'M8' if it is text"),
    ("local p(X) :- q(X); end.", "2:15", "no local predicate q/1"),
    ("local p(X) :- X > lenght; end.", "2:19", "no slot lenght"),
    ("method :m(S) :- :sett(S, x, 1); end.", "2:17", "Did you mean :set/3?"),
    ("method :m(S) :- load('x.fdl'); end.", "2:17", "no local predicate load/1"),
    ("database #hex_bolt; d!lenght > x; end.", "2:21", "Did you mean length?"),
    ("database w real; d!w > x; local data([1, 2]); end.", "2:33", "a fact with 1 value"),
    ("end. config(a, c, [member(m, [1])])", "2:27", "no slot m"),
    ("end. config(b, c, [member(n, [1])])", "2:13", "no class b"),
    ("end. config(a, c, [generator(n, [1, 5], 0)])", "2:41", "step above zero"),
    ("part p := #hex_nut, q := #hex_bolt; where p == q; end.", "2:43", "parts of one class"),
    ("where x = " + "-" * 300 + "1; end.", "2:7", "limit of 200"),
]

EVERYTHING = """class b parameter z real [ default( 2 ) ] ; end.
class a part p := #b , q := #b , w <== p!z ;
parameter n integer [ >= 1 , default( 3 ) ] , l list [ default( [ 1 , 2 ] ) ] , y real , k real ;
database c real ; d!c >= y ;
where p == q ; sum( @l , ^y ) ; n > 2 ==> row( n , k ) ; sys:not( row( 9 , k ) ) ;
method :grow( S , D ) :- :get( S , n , N ) , :set( S , n , N + D ) ;
local sum( [] , 0 ) ; sum( [ H | T ] , S ) :- sum( T , R ) , S = H + R , ! ;
row( 3 , 0.5 ) ; data( [ 4 ] ) ; end.
config( a , c , [ member( n , [ 1 , 2 ] ) , generator( k , [ 0 , 1 ] , 0.5 ) ] )"""


@pytest.mark.parametrize(("rest", "place", "words"), FAULTS, ids=lambda text: text[:30])
def test_fault(rest, place, words, shipped):
    with pytest.raises(PartlibError) as caught:
        loads(SLOTS + rest, shipped, "m.fdl")
    assert str(caught.value).startswith(f"m.fdl:{place}: ")
    assert words in str(caught.value)
    assert caught.value.exit_status == 2


def test_check_lists_each_fault_once_with_its_line(tmp_path, shipped):
    path = tmp_path / "m.fdl"
    path.write_text(
        "class b parameter z real; where\nzz > 1; end.\n"
        "class a part p := #b, q := #b,\nr := #nothing; where r!x > 1;\np!z > 'text'; end."
    )
    errors = check_model(path, shipped)
    assert [error.place.line for error in errors] == [2, 4, 5]
    assert "zz > 1; end." in str(errors[0])


def test_check_reads_on_past_syntax_errors_and_blames_nothing_twice(tmp_path, shipped):
    path = tmp_path / "m.fdl"
    path.write_text(
        "class a parameter\nx real mm mm,\ny real; where\ny > 40mm;\nx > 1;\n"
        "y ^ 2 = 4;\nyy > 1, yyy > 2; end."
    )
    assert [error.place.line for error in check_model(path, shipped)] == [2, 4, 6, 7, 7]


def test_mixed_units_draw_a_warning(shipped):
    with pytest.warns(PartlibWarning, match="x is in mm and y is in m"):
        loads(SLOTS + "where x + y > 1; end.", shipped)


LOADS = """class a parameter C real 'N', P real 'kN', A real 'mm2', d real 'mm', s real 'MPa',
    T real 'N*m', r real, alpha real [default(20)]; where """


@pytest.mark.parametrize(
    ("slip", "words", "mended"),
    [
        (
            "r = (C / P)**(10 / 3) * 1e6",
            "1000 seems to be missing from C / P",
            "(C / P / 1e3)**3 = r",
        ),
        ("s = P / A", "s in MPa, P in kN and A in mm2", "s = 1000 * P / A"),
        ("16 * T / (pi * d**3) =< s", "factor of 1000 ", "16000 * T / (pi * d**3) =< s"),
        ("T = C * d / 2", "factor of 1000 ", "T = P * d / 2"),
        ("C / P >= 2", "factor of 1000 ", "C / P >= 2000"),
        ("r = cos(20)", "20 looks like degrees", "r = cos(20 * pi / 180)"),
        ("r = tan(alpha)", r"tan\(alpha \* pi / 180\)", "r = tan(1.2)"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_forgotten_conversion_draws_a_warning(shipped, slip, words, mended):
    with pytest.warns(PartlibWarning, match=words):
        loads(f"{LOADS}{slip}; end.", shipped)
    loads(f"{LOADS}{mended}; end.", shipped)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp932", "utf-16"])
def test_files_load_as_editors_save_them(encoding, tmp_path, shipped):
    text = (
        "class 軸\r\nparameter\u3000径 real [default(4)], r real; % 半径\r\nwhere 径/2 = r\r\nend."
    )
    (tmp_path / "m.fdl").write_bytes(text.encode(encoding))
    assert load(tmp_path / "m.fdl", shipped).create()["r"] == 2


def test_files_may_use_each_other_and_text_may_not(tmp_path, shipped):
    (tmp_path / "lib.fdl").write_text('use "m.fdl". class b parameter z real [default(1)]; end.')
    (tmp_path / "m.fdl").write_text('use "lib.fdl". class a part p := #b; end.')
    assert load(tmp_path / "m.fdl", shipped).create()["p!z"] == 1
    with pytest.raises(PartlibError, match="text cannot use files"):
        loads(f'use "{tmp_path / "lib.fdl"}". class a end.', shipped)


def test_an_exploding_assembly_is_refused(shipped):
    classes = [f"class c{i + 1} part a := #c{i}, b := #c{i}; end." for i in range(60)]
    with pytest.raises(PartlibError, match="limit of 100,000 instances"):
        loads("class c0 end. " + " ".join(classes), shipped)


@pytest.mark.filterwarnings("ignore::partlib.errors.PartlibWarning")
@settings(max_examples=150)
@given(data=st.data())
def test_mangled_source_gives_a_located_error_or_a_model(data, root, shipped, tmp_path_factory):
    texts = [(root / "examples/lap_joint.fdl").read_text("utf-8"), EVERYTHING, EVERYTHING]
    words = re.sub("%.*", "", data.draw(st.sampled_from(texts))).split()
    junk = st.sampled_from([*words, "", "[", "X", "!", "==>", "[1]", "_", "0", "#a", ":b", "="])
    words[data.draw(st.integers(1, len(words) - 1))] = data.draw(junk)
    path = tmp_path_factory.getbasetemp() / "mangled.fdl"
    path.write_text(" ".join(words), "utf-8")
    errors = check_model(path, shipped)
    assert all(error.place.line and error.place.column for error in errors)
    try:
        assert errors or load(path, shipped).create().slots()
    except PartlibError as error:
        assert error.place.line
