from xml.etree import ElementTree

import report
from measure import Result


def result(name, mean, worst, flash):
    return Result(name, 1e-3, 1e-4, mean, worst, 3, flash, 1, False, 1)


RESULTS = {
    "a:1": [result("osqp", 100, 900, 80), result("ecos", 300, 400, 120), result("cvxc", 10, 20, 40)],
    "<b>:2": [result("ecos", 500, 600, 120)],
}


def test_each_ratio_takes_its_own_best_peer():
    assert report.ratios(RESULTS["a:1"]) == {"cvxc": (10, 20, 2)}
    assert report.ratios([result("cvxc", 1, 1, 1), result("cvxc/ipm", 2, 2, 2)]) == {}


def test_the_table_marks_what_is_missing():
    assert report.markdown(RESULTS).splitlines()[-2:] == [
        "| a:1 | 10.0 (40) | 100.0 (80) | 300.0 (120) | 10.0 | 20.0 | 2.0 |",
        "| <b>:2 | - | - | 500.0 (120) | - | - | - |",
    ]


def test_the_plot_is_logarithmic_and_escapes_names():
    plot = ElementTree.fromstring(report.svg(RESULTS))
    assert "<b>:2" in plot.itertext()
    ticks = {text.text: text.get("x") for text in plot.findall("{*}text")}
    osqp, _, ours, *_ = (circle.get("cx") for circle in plot.findall("{*}circle"))
    assert (ours, osqp) == (ticks["10"], ticks["100"])
