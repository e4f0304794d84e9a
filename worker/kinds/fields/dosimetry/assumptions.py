"""What the exposure margins and a card's range take for granted."""

from collections.abc import Iterator

from worker.kinds.fields.dosimetry.figures import card_standard, exposure_standard
from worker.kinds.fields.dosimetry.spec import Options


def dosimetry_assumptions(options: Options) -> Iterator[str]:
    if options.exposure is not None:
        yield (
            "The exposure margin compares the highest rms value on each plane, within the grid, "
            "with the reference level. There is no body in the field and no averaging, and E is "
            "not held against its own limit, so it is no statement of compliance."
        )
        if options.exposure.standard is not None:
            yield (
                f"The levels for {exposure_standard(options.exposure)} are secondary "
                "transcriptions. Check them against the standard's own text."
            )
    if options.card is not None:
        seen = "the mean of Hz over its coil" if any(options.card_size_m) else "Hz at one point"
        yield (
            f"A card to {card_standard(options.card)} lies parallel to the planes and answers to "
            f"{seen}. Its own current, which loads the reader, is left out."
        )
