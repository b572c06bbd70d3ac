"""Each file writes one part of a report, as blocks that know nothing of text or HTML."""
