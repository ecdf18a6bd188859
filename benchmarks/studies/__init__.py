"""Random studies whose every printed number is known to be right or wrong.

``sample`` draws the participants, ``deposit`` writes them as authors do, ``results`` analyses them with scipy
and statsmodels, ``errors`` plants mistakes, ``paper`` prints it all, and ``scoring`` holds a check against
the truth. Only ``scoring`` uses reprokit.
"""
