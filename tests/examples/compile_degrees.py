"""Forms of the wrong degrees do not compile, and each mistake gets one error that says why.

The arguments are a compiler that reads standard input.
"""
import os
import re
import subprocess
import sys
import unittest

# ck is a cochain, fk a form and tk a trial form of degree k, and sk is their space.
PARAMETERS = ", ".join(f"Cochain<{k}> c{k}, Form<{k}> f{k}, Trial<{k}> t{k}, Space<{k}> s{k}" for k in range(4))

# The message, and then each mistake with its correction. A compiler reports each instance of a template once,
# so no two mistakes have the same types.
MISTAKES = {
    "the degrees in wedge(a, b) must add up to at most 3": [
        ("wedge(c2, c2)", "wedge(star(c2), star(c2))"),
        ("wedge(t1, f3)", "wedge(t1, star(f3))"),
        ("inner(wedge(d(t1), c2), t3)", "inner(wedge(star(d(t1)), c2), t3)"),
    ],
    "inner(a, b) needs two forms of the same degree": [
        ("inner(c1, c2)", "inner(c1, star(c2))"),
        ("inner(t0, f3)", "inner(t0, star(f3))"),
        ("inner(d(t1), f1, wall)", "inner(d(t1), d(f1), wall)"),
    ],
    "write form<k>(1.0) for a constant": [
        ("inner(1.0, f0)", "inner(form<0>(1.0), f0)"),
        ("inner(t1, Vector{}, wall)", "inner(t1, form<1>(Vector{}), wall)"),
    ],
    "call exp, sqrt, pow and the like without std::": [
        ("pointwise([](auto x) { return std::exp(x) * std::pow(x, 2) + std::pow(2, x) * std::max(x, 0.0); }, t0)",
         "pointwise([](auto x) { using namespace std; return exp(x) * pow(x, 2) + pow(2, x) * max(x, 0.0); }, t0)"),
    ],
    "a sum needs two forms of the same degree": [
        ("c1 + c2", "d(c1) + c2"),
        ("t2 - f1", "t2 - star(f1)"),
        ("c3 - c0", "c3 - star(c0)"),
    ],
    "d of a 3-form would be a 4-form": [("d(c3)", "d(c2)"), ("d(d(t2))", "d(d(t1))")],
    "a 0-form has no codifferential": [("codifferential(c0)", "codifferential(c3)")],
    "integral(a) over the mesh needs a 3-form": [("integral(f2)", "integral(wedge(f1, f2))")],
    "integral(a, boundary) needs a 2-form": [("integral(c1, wall)", "integral(star(c1), wall)")],
    "project(space, a) needs a form of the space": [("project(s1, c2)", "project(s1, star(c2))")],
    "a 3-form has no trace": [
        ("s3.with_zero_trace(wall)", "s2.with_zero_trace(wall)"),
        ("set_trace(c3, wall, 1.0)", "set_trace(c0, wall, 1.0)"),
        ("trace(t3)", "trace(t2)"),
    ],
    "a * b needs a 0-form on one side": [("c1 * t2", "abs(c1) * t2"), ("c3 * f1", "star(c3) * f1")],
    "this operation needs a 0-form": [("f1 / c3", "f1 / star(c3)"), ("exp(t1)", "exp(abs(t1))"), ("1 + f2", "1 + f0")],
    "dot(a, b) needs two vectors or two scalars": [("dot(c0, t1)", "dot(c2, t1)")],
    "only a 1-form or a 2-form has three components": [("component(c0, 1)", "component(c1, 1)")],
    "a velocity is a 1-form or a 2-form": [("lie(c0, t3)", "lie(c1, t3)"), ("upwind(c3, t3)", "upwind(c2, t3)")],
    "a 0-form has no interior product": [("interior_product(c1, t0)", "interior_product(c1, t1)")],
    "a vector has no largest or least value": [("maximum(c1)", "maximum(abs(c1))")],
    "pointwise<k> needs a function that returns a number": [
        ("pointwise([](Vector x) { return x; }, c1)", "pointwise<2>([](Vector x) { return x; }, c1)"),
    ],
}
CASES = [(message, wrong, right) for message, pairs in MISTAKES.items() for wrong, right in pairs]


def errors_of(statements):
    """Compiles them all at once. The messages name the file of statement n as case_n."""
    source = "#include <cartan/operators/operators.hpp>\nusing namespace cartan;\n"
    for n, statement in enumerate(statements):
        source += f'#line 1 "case_{n}"\nvoid f{n}({PARAMETERS}, Boundary wall) {{ {statement}; }}\n'
    done = subprocess.run(sys.argv[1:], input=source, text=True, stderr=subprocess.PIPE,
                          env={**os.environ, "LC_ALL": "C"})
    return done.returncode, done.stderr


class Degrees(unittest.TestCase):
    def test_the_corrections_compile(self):
        self.assertEqual(errors_of(right for _, _, right in CASES), (0, ""))

    def test_each_mistake_gets_one_readable_error(self):
        status, output = errors_of(wrong for _, wrong, _ in CASES)
        self.assertNotEqual(status, 0)
        errors = re.findall(r"error: (.*)", output)
        self.assertEqual(len(errors), len(CASES), output)
        for message, pairs in MISTAKES.items():
            self.assertEqual(sum(message in error for error in errors), len(pairs), message)
        for n, (_, wrong, _) in enumerate(CASES):
            self.assertIn(f"case_{n}:1:", output, wrong)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
