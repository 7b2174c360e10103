"""The review's checks. Incurred and Premium are used only once theirs are passed."""

from xl_reserve_udfs.gathering.template_samples import LOSS_RATIOS, premium
from xl_reserve_udfs.templates import checks
from xl_reserve_udfs.templates.book import LiveBook
from xl_reserve_udfs.templates.review.basis import INCURRED, PAID


def draw(book: LiveBook) -> None:
    sample = checks.is_sample("Incurred", INCURRED.sample)
    unreadable = "ISERROR(PaidRatioTable)+ISERROR(IncurredRatioTable)"
    incurred = {
        f"AND(OwnBook,{sample})": "Incurred is still the sample, so its methods are blank. Paste yours, or clear it.",
        **checks.triangle_faults("Incurred", INCURRED.sample),
        f"IF(COUNT(Incurred)*({unreadable}=0)=0,0,SUMPRODUCT(--(PaidOrigins<>IncurredOrigins)))>0": "Incurred and "
        "Paid differ in their origins, so the incurred methods are blank.",
    }
    faults = {
        "Incurred": incurred,
        "Premium": {
            checks.untouched("Premium", premium()[:2]): "The premium on Inputs is still the sample's, so its methods "
            "are blank. Enter yours, or clear it."
        },
        "Loss ratios": {
            f"AND(COUNT(Premium)>0,{checks.untouched('ELR', LOSS_RATIOS)})": "The expected loss ratios on Inputs are "
            "still the sample's. Enter your own."
        },
        "Economy": checks.economy_faults("Inputs"),
    }
    checks.draw(book, PAID.sample, {subject: checks.verdict(each) for subject, each in faults.items()})
