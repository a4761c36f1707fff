"""Hypothesis strategies, drawn from each term's declared parameters."""

import operator

from hypothesis import strategies as st

import spherelab as sl
from spherelab.core.terms import named_kinds, parameters
from spherelab.fields.models.time_kernels import TimeKernel
from spherelab.fields.models.weights import Weights
from spherelab.kernels import Family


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


def _applied(forms, *parts):
    return st.builds(str.format, st.sampled_from(forms), *parts)


_UNARY = "exp({}) exp(-{}) log({}) sqrt({}) abs({}) sin({}) cos({}) tan({}) acos({}) erfc({}) (-{})"
_UNARY += " besselk(1,{}) cosh({}) (1+{}) (1-{}) max(0,{}) ({})^2 ({})^0.5 ({})^-1 ({})^1.5"
_BINARY = ["({}+{})", "({}-{})", "({}*{})", "({}/{})", "({}^{})", "min({},{})"]
formulas = st.recursive(
    st.sampled_from(["theta", "theta", "x", "sin(theta/2)", "(1-x)", "1", "2", "0.5", "pi"]),
    lambda inner: _applied(_UNARY.split(), inner) | _applied(_BINARY, inner, inner),
    max_leaves=5,
)

# Near the edge of what the rules prove: negative types, raised to powers on both sides of 1.
_distances = st.recursive(
    st.sampled_from(["theta", "sin(theta/2)", "(1-x)", "(3*theta)"]),
    lambda inner: (
        _applied(["{}^0.5", "({})^1.5", "({})^2", "log(1+{})", "(1-exp(-{}))", "(2*{})"], inner)
        | _applied(["({}+{})", "({}*{})", "({}/(1+{}))"], inner, inner)
    ),
    max_leaves=2,
)
plausible_formulas = st.recursive(
    _applied(["exp(-{})", "(1+{})^-1.5", "erfc({})", "(2-{})", "max(0,1-{})^2"], _distances)
    | st.sampled_from(
        ["x", "cos(2*theta)", "(x^2-0.3)", "max(0,1-theta)", "where(theta<1,1-theta,0)"]
    ),
    lambda inner: (
        _applied(["({}+{})", "({}*{})"], inner, inner)
        | _applied(["exp({})", "({}-0.3)", "({})^2", "sqrt({})", "1/(4-{})"], inner)
    ),
    max_leaves=2,
)


def spliced(texts, pieces):
    """Texts with up to three characters cut out somewhere, and perhaps a piece put in."""

    def splice(text, share, cut, piece):
        at = round(share * len(text))
        return text[:at] + piece + text[at + cut :]

    added = st.just("") | st.sampled_from(pieces)
    return st.builds(splice, texts, st.floats(0, 1), st.integers(0, 3), added)
