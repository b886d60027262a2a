"""Witnesses and proofs of minimum norm hold when checked by hand, and fail when tampered with."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.linalg import norm

from support.least_norm import CASES, WIDE, gap, null_vector
from support.problems import distance
from tribench.solvers import hybrid, ta, ta_min_norm
from tribench.solvers._driver.verify import verify

SEEDS = range(10)
MALFORMED = [np.zeros(12), np.full(12, np.nan), np.ones(5), np.ones((12, 2)), None, "y"]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_witness_is_found_exactly_when_the_radius_is_too_small(seed):
    A, b, expected = WIDE.build(seed)
    inside = ta(A, b, radius=1.1 * norm(expected))
    assert (inside.status, inside.certificate) == ("solved", None)
    assert norm(inside.x) <= 1.1 * norm(expected)

    radius = np.random.default_rng(seed).uniform(0.1, 0.99) * norm(expected)
    outside = ta(A, b, radius=radius)
    witness = outside.certificate
    assert outside.status == witness.kind == "outside_radius"
    assert witness.radius == radius
    assert b @ witness.y > radius * norm(A.T @ witness.y)
    assert witness.check(A, b)
    assert not witness.check(A, 0.05 * b)
    assert not witness.check(20 * A, b)
    assert not replace(witness, y=-witness.y).check(A, b)
    assert not replace(witness, radius=1.001 * norm(expected)).check(A, b)


def test_a_witness_for_nonnegative_x_says_nothing_of_other_x():
    A, b = np.array([[1.0, -10]]), np.array([1.0])
    witness = ta(A, b, radius=0.5, nonnegative=True).certificate
    assert b @ witness.y > 0.5 * norm(np.maximum(A.T @ witness.y, 0))
    assert witness.check(A, b)
    assert witness.check(A, b, lower=0)
    assert not witness.check(A, b, lower=-1)
    assert not replace(witness, nonnegative=False).check(A, b)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_feasible_problem_is_called_infeasible_or_outside_its_radius(seed):
    random = np.random.default_rng(seed)
    A = random.standard_normal((5, 8)) * 10.0 ** random.integers(-6, 6, 8)
    x = np.maximum(random.standard_normal(8), 0) * 10.0 ** random.integers(-6, 9, 8)
    for options in ({}, {"upper": 2 * x}, {"radius": 1.000001 * norm(x)}):
        result = ta(A, A @ x, nonnegative=True, max_products=5000, **options)
        assert result.certificate is None
        assert result.status not in ("infeasible", "outside_radius")


@pytest.mark.parametrize("case", CASES, ids=str)
def test_a_minimum_norm_proof_holds_until_it_is_tampered_with(case):
    for seed in SEEDS:
        A, b, expected = case.build(seed)
        result = hybrid(A, b) if seed % 2 else ta_min_norm(A, b, expected + null_vector(A, seed))
        proof, noise = result.certificate, np.random.default_rng(seed).standard_normal(case.rows)
        assert proof.kind == "min_norm"
        assert gap(A, b, result) < 1e-12
        assert distance(A.T @ proof.y / norm(A.T @ proof.y), expected / norm(expected)) < 1.1e-6
        assert proof.radius == pytest.approx(norm(expected), rel=1e-8)
        assert proof.check(A, b)
        assert not proof.check(A, 1.0001 * b)
        assert not proof.check(1.0001 * A, b)
        assert not replace(proof, y=-proof.y).check(A, b)
        assert not replace(proof, y=proof.y + 1e-3 * norm(proof.y) * noise).check(A, b)
        assert not replace(proof, x=0.9999 * proof.x).check(A, b)
        assert not replace(proof, x=0 * proof.x).check(A, b)
        assert not replace(proof, radius=1.0001 * proof.radius).check(A, b)


def test_a_residual_cannot_hide_a_null_space_part():
    A, b, expected = WIDE.build()
    proof = hybrid(A, b, rtol=1e-6, cta_rtol=1e-6).certificate
    proof = replace(proof, y=np.linalg.pinv(A.T) @ expected, radius=0.0)
    short = (1 - 9e-7) * expected
    padded = short + null_vector(A, 1e-3 * norm(expected))
    assert norm(padded) < b @ proof.y / norm(A.T @ proof.y)  # the gap with b alone is closed
    assert verify(A, b, short, rtol=1e-6, certificate=proof).status == "solved"
    assert verify(A, b, padded, rtol=1e-6).status == "solved"
    assert verify(A, b, padded, rtol=1e-6, certificate=proof).status is None
    assert verify(A, b, (1 + 9e-7) * expected, rtol=1e-6, certificate=proof).status is None


@pytest.mark.parametrize("value", MALFORMED, ids=lambda value: str(np.shape(value)))
def test_a_malformed_certificate_is_false_and_raises_nothing(value):
    A, b, _ = WIDE.build()
    proof, witness = hybrid(A, b).certificate, ta(A, b, radius=0.1).certificate
    assert replace(proof, y=value).check(A, b) is False
    assert replace(proof, x=value).check(A, b) is False
    assert replace(witness, y=value).check(A, b) is False


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_the_length_of_y_does_not_matter(scale):
    A, b, _ = WIDE.build()
    for certificate in (hybrid(A, b).certificate, ta(A, b, radius=0.1).certificate):
        assert replace(certificate, y=scale * certificate.y).check(A, b) is True
