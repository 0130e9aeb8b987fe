"""Prices for a box, a hundred or a thousand, as a column of the list states them."""

import pytest

from partlib import PartlibError


@pytest.mark.parametrize(
    ("header", "first", "second", "options"),
    [
        ("Pkg Qty,Price/Pkg", "50,$100", "200,$600", {}),
        ("Pkg Qty,Price/Pkg", "50.0,$100", "200.0,$600", {}),
        ("入数,箱単価", "50,100", "200,600", {}),
        ("Pack Qty,Price", "50,100", "200,600", {"map": {"Pack Qty": "per"}}),
        ("Pack Qty,Price", "50,2", "200,3", {"units": {"price": "each"}}),
        ("入数,単価", "50,2", "200,3", {}),
        ("入数,単価,単位", "50,100,箱", "200,3,本", {"map": {"入数": "per"}}),
        ("Box Qty,Price,Per", "50,100,box", "200,3,each", {}),
        ("VPE,Preis/100 Stk.", "50,200", "200,300", {}),
        ("入数,箱単価(千円)", "50,0.1", "200,0.6", {}),
        ("入数,単価(円/箱)", "50,100", "200,600", {"map": {"入数": "per"}}),
        ("Preis,Einheit", "200,100 St", "3,Stk.", {}),
        ("Price,UOM", "200,C", "3000,M", {}),
        ("Box Qty,Case Qty,Price/Case", "5,50,100", "20,200,600", {}),
        ("袋入数,箱入数,箱単価", "5,50,100", "20,200,600", {}),
        ("Box Qty,Case Qty,Price,Per", "5,50,100,case", "20,200,3,each", {}),
        ("Box Qty,Price/box,UOM", "50,100,BX", "200,600,EA", {}),
        ("Box Qty,Price/box", "50,100", "200,600", {"map": {"Price/box": "price"}}),
        ("入数,単価(円/箱)", "50,100", "200,600", {}),
        ("入数,単価(1箱)", "50,100", "200,600", {}),
        ("単価(千円/100本)", "0.2", "0.3", {}),
        ("単価,単位", "100,50本入", "600,200本入り", {}),
        ("単価", "@¥2", "@3円", {}),
    ],
)
def test_a_price_is_brought_to_one_piece(header, first, second, options, load, sold):
    load(f"size,length,{header}\nM6,30,{first}\nM8,30,{second}\n", **options)
    assert sold("price") == [(2,), (3,)]


@pytest.mark.parametrize(
    ("header", "cells", "options", "hint"),
    [
        ("Pack Qty,Price", "50,100", {}, "'Pack Qty=per'"),
        ("VPE,Preis", "50,100", {}, "'VPE=per'"),
        ("入数,単価,単位", "50,100,箱", {}, "'入数=per'"),
        ("入数,販売単位,単価", "50,箱,100", {}, "'入数=per'"),
        ("Inhalt,Preis", "50 Stück,100", {}, "'Inhalt=per'"),
        ("Box Qty,Price/Case", "50,100", {}, "may not give the price"),
        ("箱単価(千円)", "100", {}, "price=per 100"),
        ("Price/C", "100", {}, "price=per 100"),
        ("Price per box", "100", {}, "price=per 100"),
        ("n,Price per 100", "50,100", {"map": {"n": "per"}}, "and so does a column"),
        ("n,Price (cents)", "50,100", {"map": {"n": "per"}}, "may not give the price"),
        ("n,Cost", "50,100", {"map": {"n": "per"}}, "no column gives the price"),
    ],
)
def test_a_price_that_may_be_for_a_pack_is_not_guessed_at(header, cells, options, hint, load):
    with pytest.raises(PartlibError, match=hint):
        load(f"size,length,{header}\nM6,30,{cells}\n", **options)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Pack Qty,Price/Pack", "100,$0.12 each"),
        ("Price per 100", "$0.12 each"),
        ("単位,単価", "ケース,1200"),
        ("ME,Preis", "Karton,12"),
    ],
)
def test_a_row_that_leaves_its_price_in_doubt_is_at_fault(header, cells, faults):
    assert list(faults(f"size,length,{header}\nM6,30,{cells}\n")) == [(2,)]


def test_a_case_is_not_taken_for_a_box(faults):
    text = "size,length,Box Qty,Price,Per\nM6,30,50,100,box\nM8,30,50,900,case\n"
    assert list(faults(text)) == [(3,)]


@pytest.mark.parametrize("note", ["※価格は1箱の価格です", "Preise pro Packung"])
def test_a_note_that_prices_are_for_a_pack_is_heeded(note, load):
    with pytest.raises(PartlibError, match="may change what the prices mean"):
        load(f"{note}\nsize,length,単価\nM6,30,1200\n")
