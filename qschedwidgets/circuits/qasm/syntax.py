"""From text to statements, by the reference parser of OpenQASM 3."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from antlr4 import CommonTokenStream, InputStream, Token
from antlr4.atn.PredictionMode import PredictionMode
from antlr4.error.ErrorListener import ErrorListener
from antlr4.error.Errors import ParseCancellationException
from antlr4.error.ErrorStrategy import BailErrorStrategy
from openqasm3.parser import QASM3ParsingError, QASMNodeVisitor, qasm3Lexer, qasm3Parser

from ...base.errors import brief
from .text import MARK, QasmError

_NEW_KEYWORDS = re.compile(
    r"\b(?:defcalgrammar|def|cal|defcal|extern|box|let|break|continue|else|end|return|for|while|in"
    r"|switch|case|default|nop|pragma|input|output|const|readonly|mutable|qubit|bool|bit|int|uint"
    r"|float|angle|complex|array|void|duration|stretch|gphase|inv|pow|ctrl|negctrl|durationof"
    r"|delay|true|false|im)\b"
)


def as_version_3(code: str) -> str:
    """OpenQASM 2 in words that the parser takes. `unmarked` gives a name back."""
    code = _NEW_KEYWORDS.sub(rf"\g<0>{MARK}", code)
    code = re.sub(r"\{[^{}]*\}", lambda body: re.sub(r"\breset\b", f"reset{MARK}", body[0]), code)
    if "^" not in code:
        return code
    # In an angle ^ is a power. In pytket's assignments it is exclusive or.
    statement = r"(\s*if\s*\([^();]*\))?([^;]*)"
    return re.sub(statement, lambda s: (s[1] or "") + _powers(s[2]), code)


def _powers(statement: str) -> str:
    return statement if "=" in statement else statement.replace("^", "**")


class _Strict(ErrorListener):  # type: ignore[misc]
    def syntaxError(self, lexer: Any, symbol: Any, line: int, *rest: Any) -> None:
        raise QasmError(f"unexpected {rest[1].partition(': ')[2][:40]}", line)


def statements(code: str) -> Iterator[Any]:
    """The statements of a program that has no version line, each parsed when it is asked for."""
    code = re.sub(r"(?<![\w.])([\d.]+(?:e[-+]?\d+)?)j\b", r"\1im", code)  # Qiskit's amplitudes
    lexer = qasm3Lexer(InputStream(code))
    lexer.removeErrorListeners()
    lexer.addErrorListener(_Strict())
    tokens = CommonTokenStream(lexer)
    parser = qasm3Parser(tokens)
    parser.removeErrorListeners()
    parser._errHandler = BailErrorStrategy()
    while tokens.LA(1) != Token.EOF:
        tree = _next_statement(parser, tokens)
        program = qasm3Parser.ProgramContext(parser)
        program.addChild(tree)
        program.start, program.stop = tree.start, tree.stop
        try:
            yield from QASMNodeVisitor().visitProgram(program).statements
        except QASM3ParsingError as error:
            problem = re.sub(r"^L\d+:C\d+: |, but received.*", "", str(error))
            raise QasmError(problem, getattr(error, "line", None) or tree.start.line) from error
        except (ValueError, RecursionError) as error:
            raise QasmError("a number or an expression is too long", tree.start.line) from error


def _next_statement(parser: Any, tokens: Any) -> Any:
    """ANTLR's simple prediction is ten times as fast as its full one, which settles doubts."""
    start, line = tokens.index, tokens.LT(1).line
    for mode in (PredictionMode.SLL, PredictionMode.LL):
        tokens.seek(start)
        parser._interp.predictionMode, parser._ctx, parser.state = mode, None, -1
        try:
            return parser.statementOrScope()
        except ParseCancellationException as error:
            token = error.args[0].offendingToken
        except RecursionError as error:
            raise QasmError("a statement is nested too deeply", line) from error
    if token.type == Token.EOF:
        raise QasmError("the file ends in the middle of a statement", line)
    before = tokens.get(max(0, token.tokenIndex - 1))
    if before.line < token.line and before.text not in (";", "{", "}"):
        raise QasmError(f"a ';' or more is missing after {brief(before.text)}", before.line)
    raise QasmError(f"unexpected {brief(token.text)}", token.line)
