"""Prices for a box, a hundred or a thousand, as a column of the list states them."""

import pytest

from partlib import PartlibError


@pytest.mark.parametrize(
    ("header", "first", "second", "options"),
    [
        ("Pkg Qty,Price/Pkg", "50,$100", "200,$600", {}),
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
