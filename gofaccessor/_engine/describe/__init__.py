"""The first stage: columns become samples, screened and laid out as blocks."""
