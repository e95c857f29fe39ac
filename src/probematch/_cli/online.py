"""`probematch online`, and online forecasts in words."""

from probematch._cli import output
from probematch._online.forecast import OnlineForecast


def online_forecast_in_words(forecast: OnlineForecast) -> str:
    """Each policy beside the best matching in hindsight."""
    hindsight = f"{forecast.matching_per_vertex:.2%}"
    if forecast.upper - forecast.lower >= 5e-5:
        hindsight = f"between {forecast.lower:.2%} and {forecast.upper:.2%}"
    headline = output.paragraph(
        f"Expect {forecast.policies['fluid']:.2%} of the arrivals to be matched by the default",
        f"policy, fluid. If all were known in advance, {hindsight} could be.",
    )
    columns = {
        "Policy": list(forecast.policies),
        "Arrivals matched": [f"{share:.2%}" for share in forecast.policies.values()],
        "Competitive ratio": [f"{ratio:.4f}" for ratio in forecast.competitive_ratios.values()],
    }
    basis = output.paragraph(
        "These are limits for a large programme in which as many arrive as wait. The policies'",
        "figures solve differential equations. The best matching in hindsight rests on:",
        forecast.basis.rstrip(".") + ".",
    )
    return "\n\n".join([headline, output.table(columns, words={"Policy"}), basis])
