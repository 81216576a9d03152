"""Random OpenQASM 3 programs, each with a Python twin that says what it means.

A fragment is its text, and a function that takes the values of the names in scope and returns a
list of actions: ("gate", matrix, qubits), ("measure", qubit, bit), ("reset", qubit), and
("if", predicate, actions, actions). Angles are in quarter turns.
"""

import functools

import numpy as np

from ...oracles import PAULIS, embed

N = 4
NAMES = ["theta", "alpha", "lam", "b", "k", "zeta", "mid", "w"]
FIXED = {
    "h": np.array([[1, 1], [1, -1]]) / np.sqrt(2),
    "s": np.diag([1, 1j]),
    "sxdg": np.array([[1 - 1j, 1 + 1j], [1 + 1j, 1 - 1j]]) / 2,
    "y": PAULIS["Y"],
    "cx": np.eye(4)[[0, 3, 2, 1]],
}


def u_gate(theta, phi, lam):
    cos, sin, a, b = np.cos(theta * np.pi / 4), np.sin(theta * np.pi / 4), 1j**phi, 1j**lam
    return np.array([[cos, -b * sin], [a * sin, a * b * cos]])


class Generator:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.gates = {name: (0, len(m) // 2, lambda m=m: m) for name, m in FIXED.items()}
        self.gates["U"] = 3, 1, u_gate
        self.subroutines = {}

    def pick(self, options):
        return options[self.rng.integers(len(options))]

    def integer(self, names, depth=2):
        """An expression that is never negative."""
        k = int(self.rng.integers(5))
        if not depth or self.rng.random() < 0.3:
            name = self.pick([None, *names])
            return (
                (name, lambda env: env[name])
                if name
                else (self.pick([str(k), hex(k)]), lambda _: k)
            )
        (a, f), (b, g) = self.integer(names, depth - 1), self.integer(names, depth - 1)
        text, operation = self.pick(
            [
                (f"({a} + {b})", lambda x, y: x + y),
                (f"({a} * {b} % 7)", lambda x, y: x * y % 7),
                (f"({a} ** 2 % 5)", lambda x, y: x**2 % 5),
                (f"int(-{a} / 2 + {a})", lambda x, y: x - x // 2),
                (f"mod({a} << 1 | {b}, 6)", lambda x, y: (x << 1 | y) % 6),
                (f"int(floor(sqrt({a}) + cos(0)))", lambda x, y: int(x**0.5) + 1),
                (f"popcount(rotl(uint[3]({a}), 1) & 3)", lambda x, y: (x & 0b101).bit_count()),
                (f"int({a} < {b} || false)", lambda x, y: int(x < y)),
            ]
        )
        return text, lambda env: operation(f(env), g(env))

    def call(self, qubits, angle):
        """A gate on some operands, each a text and a function. `angle` makes a parameter."""
        name = self.pick([name for name, gate in self.gates.items() if gate[1] <= len(qubits)])
        count, width, meaning = self.gates[name]
        angles, controls = [angle() for _ in range(count)], []
        if len(qubits) > 1 and self.rng.random() < 0.25:
            name, width, meaning = self.pick(
                [("x", 1, lambda: PAULIS["X"]), ("gphase", 0, lambda t: np.eye(1) * 1j**t)]
            )
            angles, controls = [angle()] * (1 - width), [self.pick(["ctrl", "negctrl(1)"])]
        modifiers = [self.pick(["inv", "pow(3)", "pow(-2)"]) for _ in range(self.rng.integers(3))]
        modifiers = self.rng.permutation(modifiers + controls).tolist()
        chosen = [qubits[j] for j in self.rng.permutation(len(qubits))[: width + len(controls)]]

        def actions(env):
            matrix = meaning(*(f(env) for _, f in angles))
            for modifier in reversed(modifiers):
                if "ctrl" in modifier:
                    on = np.diag([modifier != "ctrl", modifier == "ctrl"]) * 1
                    matrix = np.kron(matrix, on) + np.kron(np.eye(len(matrix)), np.eye(2) - on)
                else:
                    matrix = np.linalg.matrix_power(
                        matrix, -1 if modifier == "inv" else int(modifier[4:-1])
                    )
            return [("gate", matrix, [f(env) for _, f in chosen])]

        arguments = f"({', '.join(text for text, _ in angles)})" * bool(angles)
        head = "".join(f"{modifier} @ " for modifier in modifiers) + name + arguments
        return f"{head} {', '.join(text for text, _ in chosen)};", actions

    def define_gate(self, name):
        names = self.rng.permutation(NAMES).tolist()
        parameters, operands = names[: self.rng.integers(1, 4)], names[4 : self.rng.integers(5, 7)]

        def angle():
            parameter = self.pick(parameters)
            return f"-{parameter} + tau / 4", lambda env: 1 - env[parameter]

        qubits = [(operand, lambda _, j=j: j) for j, operand in enumerate(operands)]
        text, body = joined([self.call(qubits, angle) for _ in range(3)])

        def matrix(*angles):
            steps = body(dict(zip(parameters, angles, strict=True)))
            return functools.reduce(
                np.matmul, [embed(m, on, len(qubits)) for _, m, on in steps[::-1]]
            )

        self.gates[name] = len(parameters), len(operands), matrix
        return f"gate {name}({', '.join(parameters)}) {', '.join(operands)} {{\n{text}\n}}"

    def define_subroutine(self, name):
        number, register, _ = self.rng.permutation(NAMES)[:3].tolist()
        text, body = self.block([number], register, N, 1, has_bits=False)
        self.subroutines[name] = lambda value, qubits, bit: [
            *body({number: value, register: qubits}),
            ("measure", qubits[1], bit),
        ]
        head = f"def {name}(qubit[{N}] {register}, int {number}) -> bit"
        return f"{head} {{ {{ {text} }} bit own = measure {register}[1]; return own; }}"

    def part(self, register, size):
        """A selection of a register, and the places that it has."""
        a, b = sorted(self.rng.permutation(size)[:2].tolist())
        order = self.rng.permutation(size).tolist()
        return self.pick(
            [
                (f"{register}[{a}:{b}]", [*range(a, b + 1)]),
                (f"{register}[{b}:-1:{a}]", [*range(b, a - 1, -1)]),
                (f"{register}[{a - size}:{b - size}]", [*range(a, b + 1)]),
                (f"{register}[{a}:{b - a}:{b}]", [a, b]),
                (f"{register}[{{{str(order)[1:-1]}}}]", order),
            ]
        )

    def condition(self):
        a, b = self.rng.permutation(3)[:2].tolist()
        return self.pick(
            [
                (f"c[{a}] == 1", lambda c: c[a]),
                (f"!c[{a}]", lambda c: not c[a]),
                (f"c[{a}] ^ c[{b}]", lambda c: c[a] ^ c[b]),
                (f"c[{a}] != c[{b - 3}]", lambda c: c[a] != c[b]),
                (f"c[{a}:{a}] != 0", lambda c: c[a]),
                ("popcount(c) % 2 == 0", lambda c: sum(c) % 2 == 0),
                ("uint[3](c) >= 4", lambda c: c[2]),
            ]
        )

    def block(self, names, register, size, depth, has_bits=True):
        """Statements in a scope of their own, whose declarations may hide outer names."""
        names, fragments, declared = list(names), [], {register}

        def fresh():
            name = self.pick([name for name in NAMES if name not in declared])
            declared.add(name)
            return name

        def angle():
            text, f = self.integer(names)
            return f"{text} * pi / 2", f

        def operands():
            text, f = self.integer(names, 1)
            return [
                (
                    f"{register}[({text} + {j}) % {size}]",
                    lambda env, j=j, r=register, n=size: env[r][(f(env) + j) % n],
                )
                for j in range(size)
            ]

        def declaration():
            (text, f), name = self.integer(names), fresh()
            names.append(name)
            return (
                f"{self.pick(['int', 'uint[16]'])} {name} = {text};\n{name} += 1;",
                lambda env: env.update({name: f(env) + 1}) or [],
            )

        def broadcast():
            (text, places), r = self.part(register, size), register
            return f"h {text};", lambda env: [("gate", FIXED["h"], [env[r][j]]) for j in places]

        def alias():
            cut, name = int(self.rng.integers(1, size)), fresh()
            text, body = self.block(
                [n for n in names if n != name], name, size, depth - 1, has_bits
            )
            head = f"let {name} = {register}[{cut}:] ++ {register}[0:{cut - 1}];"
            return f"box {{ {head} {{ {text} }} }}", lambda env: body(
                env | {name: env[register][cut:] + env[register][:cut]}
            )

        def loop():
            name = self.pick([name for name in NAMES if name != register])
            span, members = self.pick(
                [("[1:2]", [1, 2]), ("[3:-2:0]", [3, 1]), ("{4, 0}", [4, 0]), ("[0:-1]", [])]
            )
            text, body = self.block([*names, name], register, size, depth - 1, has_bits)
            return f"for int {name} in {span} {{ {{ {text} }} }}", lambda env: [
                a for m in members for a in body(env | {name: m})
            ]

        def measurement():
            (text, f), bit = operands()[0], int(self.rng.integers(3))
            return self.pick(
                [
                    (f"c[{bit}] = measure {text};", lambda env: [("measure", f(env), bit)]),
                    (f"measure {text} -> c[{bit}];", lambda env: [("measure", f(env), bit)]),
                    (f"measure {text};", lambda env: [("measure", f(env), None)]),
                    (f"reset {text};", lambda env: [("reset", f(env))]),
                ]
            )

        def subroutine():
            name, (text, f), bit = (
                self.pick(list(self.subroutines)),
                self.integer(names),
                int(self.rng.integers(3)),
            )
            meaning = self.subroutines[name]
            return f"c[{bit}] = {name}({register}, {text});", lambda env: meaning(
                f(env), env[register], bit
            )

        def feedback():
            (test, holds), (first, f), (second, g) = self.condition(), *operands()[:2]
            text = f"if ({test}) y {first}; else {{ x {second}; }}"
            return text, lambda env: [
                ("if", holds, [("gate", PAULIS["Y"], [f(env)])], [("gate", PAULIS["X"], [g(env)])])
            ]

        def phase():
            text, f = angle()
            return f"gphase({text}) {register};", lambda env: [
                ("gate", np.eye(1) * 1j ** f(env), [])
            ]

        kinds = [lambda: self.call(operands(), angle)] * 3 + [declaration, broadcast, phase]
        kinds += [alias, loop] * (depth > 0) + [measurement, feedback, subroutine] * has_bits
        for _ in range(self.rng.integers(2, 6)):
            fragments.append(self.pick(kinds)())
        text, body = joined(fragments)
        return text, lambda env: body(dict(env))


def joined(fragments):
    return "\n".join(text for text, _ in fragments), lambda env: [
        a for _, f in fragments for a in f(env)
    ]


def random_program(seed, has_bits):
    """A program on N qubits, and its actions."""
    generator = Generator(seed)
    lines = [
        "OPENQASM 3.0;",
        'include "stdgates.inc";',
        "const int n = 2 ** 2;",
        "qubit[n] q;",
        "bit[3] c;",
    ]
    lines += [generator.define_gate(name) for name in ("turn", "rz")]
    lines.append(generator.define_subroutine("probe"))
    text, body = generator.block(["n"], "q", N, 2, has_bits)
    return "\n".join([*lines, text]), body({"n": N, "q": list(range(N))})


def averaged(actions, states=None):
    """Follow actions, with one density matrix for each value of the three bits."""
    states = states or {(0, 0, 0): np.diag(np.eye(2**N)[0])}
    for kind, *details in actions:
        after = {}
        for bits, rho in states.items():
            if kind == "if":
                cases = averaged(
                    details[1] if details[0](bits) else details[2], {bits: rho}
                ).items()
            elif kind == "gate":
                matrix = embed(*details, N)
                cases = [(bits, matrix @ rho @ matrix.conj().T)]
            else:
                cases = []
                for bit in (0, 1):
                    kraus = embed(
                        np.outer(np.eye(2)[bit * (kind != "reset")], np.eye(2)[bit]), details[:1], N
                    )
                    new = tuple(bit if [j] == details[1:] else old for j, old in enumerate(bits))
                    cases.append((new, kraus @ rho @ kraus.T))
            for key, part in cases:
                after[key] = after.get(key, 0) + part
        states = after
    return states
