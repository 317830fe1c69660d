"""Many futures of one case, the families of designs that they give, and designs that cost little more than the best.

The method is that of S. van Wieringen (2021), *Transitioning to cost-optimal renewable energy systems under
uncertainty*, MSc thesis, University of Twente.
"""
