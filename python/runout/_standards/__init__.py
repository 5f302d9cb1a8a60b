"""The classical procedures: ASTM E739, the IIW guide, DIN 50100, weld classes, strain-life and
staircases. Logarithms are to base 10, but for those of a staircase.
"""
