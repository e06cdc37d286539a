"""The grammar of expressions. The text is only ever parsed, never run."""

import re
from collections.abc import Iterator
from fractions import Fraction

from epirand import limits
from epirand.errors import EpirandError, quoted
from epirand.model import expression as ex
from epirand.model.expression import Expr

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE](?P<exponent>[-+]?[0-9]+))?"
_NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(
    rf"\s*(?:(?P<number>{_NUMBER})|(?P<name>{_NAME}(?:\.{_NAME})*)|(?P<sign>\*\*|\S))"
)
_TYPED_SIGNS = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/"})
_SUPERSCRIPT = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹]")
_END = ("end", "")
_COMMA_HINT = "has a decimal comma or a thousands separator. Use a decimal point."


def is_name(text: str) -> bool:
    fits = len(text) <= limits.NAME_LENGTH and not _SUPERSCRIPT.search(text)
    return fits and re.fullmatch(_NAME, text) is not None


def parse(text: str) -> Expr:
    """The expression as written. Whether its names and functions exist is for the caller."""
    if not text.strip():
        raise EpirandError("is empty. Give a number or an expression.")
    parser = _Parser(text)
    result = parser.sum()
    if parser.token != _END:
        raise parser.unexpected()
    return result


def parse_number(text: str) -> Fraction:
    """A literal such as 0.1, -1e-5 or 1/21."""
    (value,) = ex.substitute([parse(text)], {})
    if value.op != "number":
        raise EpirandError(f"{quoted(text)} is not a number.")
    return Fraction(value.value)


def _tokens(text: str) -> Iterator[tuple[str, str]]:
    if _SUPERSCRIPT.search(text):
        raise EpirandError(f"{quoted(text)} has a superscript. Write a power as x^2.")
    for count, found in enumerate(_TOKEN.finditer(text.translate(_TYPED_SIGNS).rstrip())):
        if count >= limits.EXPRESSION_TOKENS:
            raise EpirandError(f"passes the limit of {limits.EXPRESSION_TOKENS:,} symbols.")
        kind = str(found.lastgroup)
        if kind == "number" and (
            len(found[kind]) > limits.DECIMAL_EXPONENT
            or abs(int(found["exponent"] or 0)) > limits.DECIMAL_EXPONENT
        ):
            raise EpirandError(
                f"{quoted(found[kind], 30)} passes the limit of {limits.DECIMAL_EXPONENT} "
                "on a number's digits and exponent."
            )
        yield kind, found[kind]


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = _tokens(text)
        self.previous, self.token = _END, next(self.tokens, _END)
        self.depth = 0

    def advance(self) -> str:
        self.previous, self.token = self.token, next(self.tokens, _END)
        return self.previous[1]

    def accept(self, *signs: str) -> bool:
        found = self.token[0] == "sign" and self.token[1] in signs
        if found:
            self.advance()
        return found

    def unexpected(self) -> EpirandError:
        kind, word = self.token
        shown = quoted(self.text)
        after_value = self.previous[0] in ("number", "name") or self.previous[1] == ")"
        if kind == "end":
            return EpirandError(f"{shown} ends early. Check its operators and parentheses.")
        if word == "," and self.previous[0] == "number":
            return EpirandError(f"{shown} {_COMMA_HINT}")
        if kind == self.previous[0] == "number":
            return EpirandError(
                f"{shown} has two numbers side by side. Put * between them, or remove a "
                "thousands separator."
            )
        if after_value and (kind != "sign" or word == "("):
            product = quoted(f"{self.previous[1]}*{word}")
            return EpirandError(f"{shown} lacks an operator. To multiply, write {product}.")
        return EpirandError(f"{shown} has an unexpected {quoted(word)}.")

    def sum(self) -> Expr:
        terms = [self.term()]
        while self.accept("+", "-"):
            terms.append(ex.node("neg", [self.term()]) if self.previous[1] == "-" else self.term())
        return terms[0] if len(terms) == 1 else ex.node("add", terms)

    def term(self) -> Expr:
        if self.accept("-"):
            return ex.node("neg", [self.product()])
        return self.product()

    def product(self) -> Expr:
        factors = [self.factor()]
        while self.accept("*", "/"):
            if self.previous[1] == "/":
                factors = [ex.node("div", [_joined(factors), self.factor()])]
            else:
                factors.append(self.factor())
        return _joined(factors)

    def factor(self) -> Expr:
        self.depth += 1
        if self.depth > limits.EXPRESSION_DEPTH:
            raise EpirandError(f"nesting passes the limit of {limits.EXPRESSION_DEPTH} levels.")
        if self.accept("-"):
            result = ex.node("neg", [self.factor()])
        elif self.accept("+"):
            result = self.factor()
        else:
            result = self.atom()
            if self.accept("**", "^"):
                result = ex.node("pow", [result, self.factor()])
        self.depth -= 1
        return result

    def atom(self) -> Expr:
        if self.token[0] == "number":
            return ex.number(Fraction(self.advance()))
        if self.token[0] == "name":
            word = self.advance()
            if not self.accept("("):
                return ex.name(word)
            args = [self.sum()]
            while self.accept(","):
                args.append(self.sum())
            return self.closed(ex.call(word, *args))
        if self.accept("("):
            return self.closed(self.sum())
        raise self.unexpected()

    def closed(self, inside: Expr) -> Expr:
        if not self.accept(")"):
            raise self.unexpected()
        return inside


def _joined(factors: list[Expr]) -> Expr:
    return factors[0] if len(factors) == 1 else ex.node("mul", factors)
