"""Hypothesis strategies, drawn from each term's declared parameters."""

import operator

from hypothesis import strategies as st

import spherelab as sl
from spherelab.fields.time_kernels import TimeKernel
from spherelab.fields.weights import Weights
from spherelab.kernels import Family
from spherelab.terms import named_kinds, parameters


def values(spec):
    return st.integers(*spec.span) if spec.whole else st.floats(*spec.span)


def instances(*kinds):
    return st.one_of(
        st.builds(kind, **{key: values(spec) for key, spec in parameters(kind).items()})
        for kind in kinds
    )


families = instances(*named_kinds(Family))
kernels = st.recursive(
    families,
    lambda inner: st.one_of(
        st.builds(operator.add, inner, inner),
        st.builds(operator.mul, inner, inner),
        st.builds(operator.mul, st.floats(0.1, 5), inner),
        st.builds(sl.chordal, inner),
    ),
    max_leaves=4,
)
isotropic = st.one_of(
    instances(sl.Poisson), st.builds(operator.mul, kernels, instances(*named_kinds(TimeKernel)))
)
models = st.one_of(
    isotropic,
    st.builds(operator.mul, st.floats(0.1, 5), isotropic),
    st.builds(sl.anisotropic, isotropic | kernels, instances(*named_kinds(Weights))),
)
