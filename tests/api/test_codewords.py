import numpy as np
import pytest
import stim

import qiskit_stabmat as sm

from ..oracles import (
    assert_close,
    canonical,
    kron,
    projector,
)

STEANE = ["IIIXXXX", "IXXIIXX", "XIXIXIX", "IIIZZZZ", "IZZIIZZ", "ZIZIZIZ"]
SHOR = ["I" * j + "ZZ" + "I" * (7 - j) for j in (0, 1, 3, 4, 6, 7)] + ["XXXXXXIII", "IIIXXXXXX"]
FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ", "ZZXIX"]


@pytest.mark.parametrize(
    ("generators", "xs", "zs"),
    [
        (FIVE, ["XXXXX"], ["ZZZZZ"]),
        (FIVE, ["-YYYYY"], ["-XXXXX"]),
        (STEANE, ["X" * 7], ["Z" * 7]),
        (SHOR, ["Z" * 9], ["X" * 9]),
        (["XXXX", "ZZZZ"], ["IIXX", "IXIX"], ["IZIZ", "IIZZ"]),
    ],
)
def test_codewords(generators, xs, zs):
    words = sm.logical_basis(generators, logical_x=xs, logical_z=zs)
    zero = projector(generators + zs)
    zero = zero[:, np.flatnonzero(np.diag(zero))[0]]
    expected = [canonical(zero / np.linalg.norm(zero))]
    for x in xs:
        expected += [kron(x) @ word for word in expected]
    assert_close(words, expected)

    only_x, only_z = (
        sm.logical_basis(generators, **{k: v}) for k, v in (("logical_x", xs), ("logical_z", zs))
    )
    assert_close(only_x[1], kron(xs[0]) @ only_x[0])
    assert_close(only_z[0], expected[0])
    for basis in (only_x, only_z, sm.logical_basis(generators)):
        assert_close(basis.T @ basis.conj(), projector(generators))


def test_default_codewords_are_the_usual_ones():
    assert_close(
        sm.logical_basis(STEANE), sm.logical_basis(STEANE, logical_x="X" * 7, logical_z="Z" * 7)
    )
    assert sm.logical_basis(["II"]).tolist() == np.eye(4).tolist()
    assert sm.logical_basis(["-Z"]).tolist() == [[0, 1]]


def code(**options):
    return lambda: sm.logical_basis(["XXXX", "ZZZZ"], **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (code(logical_x=["IIXX"]), "2 logical qubits"),
        (
            code(logical_x=["IIXX", "IIIX"]),
            r"logical_x\[1\] anticommutes with the generator \+ZZZZ",
        ),
        (code(logical_z=["IIXX", "IZIZ"]), r"logical_z\[0\] anticommutes with logical_z\[1\]"),
        (code(logical_x=["IIXX", "XXII"]), r"logical_x\[1\] is a product of stabilizers"),
        (code(logical_x=["IIXX", "IXIX"], logical_z=["IIZZ", "IZIZ"]), "must anticommute"),
        (code(logical_x=["XX", "ZZ"]), "4 qubits, got 2"),
        (code(logical_z=["iIIZZ", "IZIZ"]), "logical_z.*imaginary"),
        (lambda: sm.logical_basis(["Z" * 30]), "bytes"),
        (lambda: sm.to_density_matrix(stim.Tableau(1000)), "Keep fewer qubits"),
        (lambda: sm.to_density_matrix(["X"], [1]), "no qubit 1"),
        (lambda: sm.entropy(["X"], [-1]), "no qubit -1"),
        (lambda: sm.entropy(["X"], [0, 0]), "repeated"),
        (lambda: sm.amplitude(["X"], 2), "from 0 to"),
        (lambda: sm.amplitude(["X"], "01"), "string of 1 bits"),
        (lambda: sm.overlap(["X"], ["XX", "ZZ"]), "same number of qubits"),
    ],
)
def test_bad_queries_say_why(call, message):
    with pytest.raises(sm.StabmatError, match=message):
        call()


def test_the_other_order_reverses_the_qubits_of_each_codeword():
    qutrits = sm.qudit.CheckMatrix(3, [[1, 0, 2]], [[0, 1, 0]])
    for code, radix in ((["-IYZ"], 2), (qutrits, 3)):
        little = sm.logical_basis(code).reshape(-1, radix, radix, radix)
        expected = little.transpose(0, 3, 2, 1).reshape(len(little), -1)
        assert_close(sm.logical_basis(code, endian="big"), expected)
