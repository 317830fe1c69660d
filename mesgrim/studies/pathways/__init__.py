"""Many futures of a case with periods, analysed by their whole build plans.

The method is that of I. van Beuzekom (2022), *Optimizing Investment Planning of Integrated Multi-Energy Systems*,
PhD thesis, TU Eindhoven, section 3.3 and chapter 6.
"""
