import qiskit_stabmat as sm
from qiskit_stabmat import qudit


def test_the_largest_prime_does_not_overflow():
    prime = 2**31 - 1
    form = qudit.QuadraticForm(
        prime, [-1, -2, -3], [[-5, -7, -9], [-1, -4, -2]], [-1, -2], [[-3, -4], [0, 10**30]]
    )
    assert form.quadratic[1, 1] == 10**30 % prime
    assert sm.to_quadratic_form(sm.to_check_matrix(form)).equiv(form)
