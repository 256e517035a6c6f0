"""Read constants and function bodies from the C source, and say them in Gappa's language (proofs/native.md, N2)."""

import ast
import re
from pathlib import Path

C_FOLDER = Path(__file__).parents[2] / "rigorous_ivreg/numerics/native/c"
TEXT = re.sub(r"/\*.*?\*/", "", "".join(path.read_text("utf-8") for path in sorted(C_FOLDER.glob("*.h"))), flags=re.S)
NUMBER = r"-?(?:0x[0-9a-f.]+p[-+]?\d+|\d+\.\d+)"


def double(literal):
    """The value that C gives a literal."""
    return float.fromhex(literal) if "x" in literal else float(literal)


CONSTANTS = {name: double(value) for name, value in re.findall(rf"^#define (\w+) ({NUMBER})$", TEXT, re.M)}
ARRAYS = {
    name: [double(value) for value in re.findall(NUMBER, values)]
    for name, values in re.findall(r"^static const double (\w+)\[.*? = (.*?);", TEXT, re.M | re.S)
}


class Translation:
    """Gappa's definitions of the variables of a C function that ends in `return exact_sum(..., rest)`.

    `result` is the sum of the returned pair, and `unrounded` is what `rest` would be if only the leading parts of exact
    sums and products were rounded. Each expression is handled as a pair of texts: as computed, and unrounded.
    `rnd` has no smallest exponent, so a variable named `underflow_k` stands for what each product may lose.
    """

    def __init__(self, function, fused):
        self.fused, self.underflows, self.lines, self.unrounded = fused, [], [], {}
        (body,) = re.findall(rf"^INLINE pair {function}\(.*?\) {{\n(.*?)^}}", TEXT, re.M | re.S)
        *statements, last = (statement.strip() for statement in body.split(";")[:-1])
        for statement in statements:
            kind, name, expression = re.fullmatch(r"(pair|lanes) (\w+) = (.*)", statement, re.S).groups()
            node = ast.parse(expression, mode="eval").body
            if kind == "lanes":
                self.define(name, *self.value(node))
            else:
                self.define_pair(name, node.func.id, *map(self.value, node.args))
        head = re.fullmatch(r"return exact_sum\(([\w.]+), rest\)", last)[1].replace(".", "_")
        self.lines += [f"result = {head} + rest;", f"unrounded = {self.unrounded['rest']};"]

    def define(self, name, computed, unrounded):
        self.lines.append(f"{name} = {computed};")
        self.unrounded[name] = name if name == "head" else unrounded  # a quotient's head is corrected, like a pair's

    def define_pair(self, name, function, a, b):
        exact, unrounded = self.combined(a, {"exact_sum": "+", "exact_product": "*"}[function], b)
        self.define(f"{name}_hi", f"rnd({exact})", f"{name}_hi")
        low = f"-({name}_hi - {exact})", f"(-({name}_hi - {unrounded}))"
        self.define(f"{name}_lo", *(low if function == "exact_sum" else self.with_underflow(low)))

    def with_underflow(self, x):
        self.underflows.append(f"underflow_{len(self.underflows)}")
        return f"({x[0]} + {self.underflows[-1]})", f"({x[1]} + 0)"

    def combined(self, a, operator, b):
        x = tuple(f"({left} {operator} {right})" for left, right in zip(a, b, strict=True))
        return self.with_underflow(x) if operator in "*/" else x

    def value(self, node):
        def rounded(x):
            return f"rnd{x[0]}", x[1]

        match node:
            case ast.BinOp(left, operator, right):
                symbol = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}[type(operator)]
                return rounded(self.combined(self.value(left), symbol, self.value(right)))
            case ast.Call(ast.Name("mul_add"), [a, b, c]):
                product = self.combined(self.value(a), "*", self.value(b))
                return rounded(self.combined(product if self.fused else rounded(product), "+", self.value(c)))
            case ast.Call(ast.Name("exact_multiple"), [factor, x]):
                return self.combined(self.value(factor), "*", self.value(x))
            case ast.Call(ast.Name("all"), [x]):
                return self.value(x)
            case ast.Subscript(ast.Name("c"), ast.Constant(k)):
                return f"C{k}", f"C{k}"
            case ast.Name() | ast.Attribute() | ast.Constant():
                name = ast.unparse(node).replace(".", "_")
                return name, self.unrounded.get(name, name)
        raise ValueError(f"no translation for {ast.unparse(node)}")
