"""What start-up puts off is all there when it is asked for. Each test needs a process of its own."""

import subprocess
import sys

import pytest

START = "from reprokit._core.startup import start_quickly; start_quickly(); import sys\n"
SCRIPTS = {
    "the same special functions": """
from scipy import special
from scipy.special import _ufuncs
early = {name: getattr(special, name) for name in _ufuncs.__all__}
assert "scipy.special._basic" not in sys.modules
assert special.comb(5, 2) == 10
assert [name for name in early if getattr(special, name) is not early[name]] == []
assert "numpy.f2py.crackfortran" not in sys.modules
""",
    "packages that build on them": """
from scipy.special._basic import factorial
from scipy import stats
from numpy.testing import assert_allclose
assert_allclose([stats.t.sf(1, 1), stats.binom.pmf(1, 2, 0.5), factorial(4)], [0.25, 0.5, 24])
""",
    "fonts": """
from fontTools import subset
from fontTools.varLib.instancer import instantiateVariableFont
assert "fontTools.ttLib.tables.otTables" not in sys.modules
from fontTools.fontBuilder import FontBuilder
builder = FontBuilder(1000)
builder.setupGlyphOrder([".notdef"])
builder.setupNameTable({})
builder.setupFvar([("wght", 100, 400, 900, "Weight")], [])
assert "fvar" not in instantiateVariableFont(builder.font, {"wght": 600})
assert subset.Options(hinting=False).hinting is False
""",
    "metadata": """
import importlib.metadata
assert "email.message" not in sys.modules
from importlib.metadata import version
import numpy
assert version("numpy") == numpy.__version__
""",
    "artists": """
from matplotlib.lines import Line2D
line = Line2D([], [])
line.set(lw=3, color="red")
assert (line.get_linewidth(), line.get_color()) == (3, "red")
""",
}


@pytest.mark.parametrize("name", SCRIPTS)
def test_libraries_still_work(name):
    done = subprocess.run([sys.executable, "-c", START + SCRIPTS[name]], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
