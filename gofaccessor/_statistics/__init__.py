"""Test statistics. Each maps a block to one number per row, and to NaN where a fit fails."""
