"""The first stage: columns become samples, which are screened and laid out as blocks."""

from .buckets import describe, map_buckets
from .by_size import each_size
from .description import Description
from .facts import FEW_VALUES, Facts
from .parts import lay_out
from .ragged import Bucket, Column
from .stacks import stacks, take_samples
