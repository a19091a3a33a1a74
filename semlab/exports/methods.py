"""A report's methods paragraph, with the works that it cites."""

import numpy as np

from semlab.data import moments
from semlab.exports.prior_words import priors
from semlab.exports.subject import Subject
from semlab.model.parameters import Kind
from semlab.model.terms import INTERCEPT
from semlab.sampler.convergence import R_HAT_LIMIT
from semlab.sampler.kernels.state import Method
from semlab.version import VERSION
from semlab.wording import counted, listing

REFERENCES = {
    "Cowles, 1996": "Cowles, M. K. (1996). Accelerating Monte Carlo Markov chain convergence for "
    "cumulative-link generalized linear models. Statistics and Computing, 6(2), 101–111.",
    "Garnier-Villarreal & Jorgensen, 2020": "Garnier-Villarreal, M., & Jorgensen, T. D. (2020). "
    "Adapting fit indices for Bayesian structural equation modeling: Comparison to maximum "
    "likelihood. Psychological Methods, 25(1), 46–70.",
    "Gelman et al., 1996": "Gelman, A., Meng, X.-L., & Stern, H. (1996). Posterior predictive "
    "assessment of model fitness via realized discrepancies. Statistica Sinica, 6(4), 733–760.",
    "Klugkist et al., 2005": "Klugkist, I., Laudy, O., & Hoijtink, H. (2005). Inequality "
    "constrained analysis of variance: A Bayesian approach. Psychological Methods, 10(4), 477–493.",
    "Neal, 2011": "Neal, R. M. (2011). MCMC using Hamiltonian dynamics. In S. Brooks, A. Gelman, "
    "G. L. Jones, & X.-L. Meng (Eds.), Handbook of Markov chain Monte Carlo (pp. 113–162). Chapman "
    "& Hall/CRC.",
    "Pan et al., 2017": "Pan, J., Ip, E. H., & Dubé, L. (2017). An alternative to post hoc model "
    "modification in confirmatory factor analysis: The Bayesian lasso. Psychological Methods, "
    "22(4), 687–704.",
    "Peeters et al., 2015": "Peeters, C. F. W., van Wesel, F., & Lasthuizen, K. (2015, April 24). "
    "Inequality-constrained-model selection for the direct comparison of competing leadership "
    "theories [Conference presentation]. PUPOL Conference.",
    "Song & Lee, 2012": "Song, X.-Y., & Lee, S.-Y. (2012). Basic and advanced Bayesian structural "
    "equation modeling: With applications in the medical and behavioral sciences. Wiley.",
    "Vehtari et al., 2021": "Vehtari, A., Gelman, A., Simpson, D., Carpenter, B., & Bürkner, P.-C. "
    "(2021). Rank-normalization, folding, and localization: An improved R̂ for assessing "
    "convergence of MCMC. Bayesian Analysis, 16(2), 667–718.",
}
_SAMPLERS = {
    Method.AUTO: "Hamiltonian Monte Carlo (Neal, 2011) on the likelihood with any factor scores "
    "integrated out, interleaved with Gibbs steps (Song & Lee, 2012)",
    Method.GIBBS: "a Gibbs sampler (Song & Lee, 2012)",
    Method.GIBBS_MH: "a Gibbs sampler with a Metropolis step for the factor scores (Song & Lee, "
    "2012)",
}


def paragraph(subject: Subject) -> str:
    parts = (_model, _data, _priors, _sampling, _checking, _indices, _theories)
    return " ".join(sentence for part in parts for sentence in part(subject) if sentence)


def references(text: str) -> list[str]:
    return [reference for citation, reference in REFERENCES.items() if citation in text]


def _model(subject: Subject) -> list[str]:
    table = subject.table
    structural = table.regressions or any(term.op == INTERCEPT for term in table.terms)
    kind = "structural equation model" if structural else "confirmatory factor model"
    scaled = "its residual variance" if not (table.lasso or table.standardized) else "a variance"
    size = counted(len(table.items), "observed variable")
    size += f" and {counted(len(table.factors), 'factor')}" * bool(table.factors)
    return [
        f"We fitted a Bayesian {kind if table.factors else 'path model'} of {size} with semlab "
        f"{VERSION}.",
        "Items and factors were standardized, and each factor's direction was set by the sign of "
        "one loading (Peeters et al., 2015)." * table.standardized,
        "All residual covariances among the items were estimated under the covariance lasso (Pan "
        "et al., 2017)." * table.lasso,
        f"We treated {counted(len(table.ordinal), 'item')} as ordinal, each cut at thresholds from "
        "an underlying normal variable, with the outer thresholds fixed at the normal quantiles of "
        "the observed proportions (Song & Lee, 2012)." * bool(table.ordinal),
        f"A binary item's underlying scale was set by fixing {scaled} at 1." * bool(table.binary),
    ]


def _data(subject: Subject) -> list[str]:
    problem = subject.fit._problem
    rows, gaps = counted(len(problem.data.scores), "case"), np.isnan(problem.data.scores)
    if moments.sample_size(problem.frame):
        return [f"The data were a {moments.kind_of(problem.frame)} matrix of {rows}."]
    steps = subject.dataset.step_words
    prepared = [f"We prepared the data in these steps. {' '.join(steps)}" * bool(steps)]
    if not gaps.any():
        return [*prepared, f"The analysis used {rows}, with no missing values."]
    return [
        *prepared,
        f"The analysis used {rows}; {counted(int(gaps.sum()), 'value')} ({gaps.mean():.1%}) "
        f"{'was' if gaps.sum() == 1 else 'were'} missing, and assumed to be missing at random.",
    ]


def _priors(subject: Subject) -> list[str]:
    stated = "; ".join(f"for {name}, {prior}" for name, prior in priors(subject.fit._problem))
    table = subject.table
    family = "symmetric family" if table.symmetric else "conjugate family of the papers"
    sentences = [f"The priors, stated for standardized variables ({family}), were: {stated}."]
    if table.keys:
        sentences.append(
            "In the standardized solution, each factor points the way in which the sum of its "
            "loadings is positive, with reverse-keyed items counted negatively."
        )
    return sentences


def _sampling(subject: Subject) -> list[str]:
    fit, sample, settings = subject.fit, subject.fit._sample, subject.fit._settings
    free = any(each.kind == Kind.THRESHOLD for each in subject.table.free)
    cowles = ", with a Metropolis step for the thresholds (Cowles, 1996)" * free
    thinned = f"keeping one sweep in {sample.thin} and " * (sample.thin > 1)
    verdict = "The chains converged" if fit.converged else "The chains did NOT converge"
    if fit._missed and fit._chains_agree:
        missed = "a mirror image" if fit._mirrored else "another mode"
        verdict = f"The chains did NOT converge, for they missed {missed}. They agreed"
    r_hat, ess = fit._diagnostics.worst
    return [
        f"The posterior was sampled by {_SAMPLERS[settings.method]}{cowles}.",
        f"We ran {counted(settings.chains, 'chain')} of {sample.sweeps:,} sweeps (seed "
        f"{fit.seed}), {thinned}discarding the first {sample.warmup:,} sweeps as warm-up, which "
        f"left {sample.draws[..., 0].size:,} draws in all.",
        f"{verdict} by the criteria of a rank-normalized R-hat below {R_HAT_LIMIT} and a bulk "
        f"effective sample size of at least {settings.ess:,} for every parameter (Vehtari et al., "
        f"2021): the largest R-hat was {r_hat:.3f}, and "
        f"the smallest effective sample size {ess:,.0f}.",
        f"We report posterior means with {subject.level} highest posterior density (HPD) "
        "intervals.",
    ]


def _checking(subject: Subject) -> list[str]:
    ppp, table = subject.fit.ppp, subject.table
    if np.isnan(ppp):
        return []
    figure = f"{ppp:.3f}" if ppp else f"below {subject.fit._check.least:.3f}"
    scored = ", with ordinal answers scored by category" * bool(table.ordinal)
    caveat = "; under the lasso it lies near 0.5 almost by construction" * table.lasso
    return [
        "The posterior predictive p-value (Gelman et al., 1996), for the likelihood ratio against "
        f"unrestricted means and covariances{scored}, was {figure}{caveat}."
    ]


def _indices(subject: Subject) -> list[str]:
    indices = subject.fit.indices(subject.prob).dropna()
    figures = [
        f"{name} = {mean:.3f} [{low:.3f}, {high:.3f}]"
        for name, mean, low, high in indices[["mean", "hpd_low", "hpd_high"]].itertuples()
    ]
    words = f"Approximate fit (Garnier-Villarreal & Jorgensen, 2020) was {listing(figures)}."
    return [words] if figures else []


def _theories(subject: Subject) -> list[str]:
    if not subject.has_theories:
        return []
    comparison = subject.comparison
    factors = [f"{each.bf} for “{name}”" for name, each in comparison._evidence.items()]
    at_identity = ", with the prior mass taken for uncorrelated factors (Peeters et al., 2015)"
    return [
        f"Theories were stated as inequality constraints on the {comparison.scale}. Each one's "
        "Bayes factor against the unconstrained model is the posterior mass that satisfies it, "
        "divided by the prior mass (Klugkist et al., "
        f"2005){at_identity * subject.table.standardized}.",
        f"This gave {listing(factors, most=50)}.",
    ]
