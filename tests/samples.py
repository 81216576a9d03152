"""One small state, in each kind of file."""

HEAD2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\ncreg c[2];\n'
HEAD3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[2] q;\nbit[2] c;\n'
FILES = {
    "a.stim": "# Bell, with a sign\nH 0\nREPEAT 3 {\n    CX 0 1\n}\nS 1\n",
    "a.qasm": HEAD2 + "h q[0]; // first\ncx q[0], q[1];\nu1(-3*pi/2) q[1];\n",
    "b.qasm": HEAD3 + "h q[0]; /* first */\ncx q[0], q[1];\np(-3*pi/2) q[1];\n",
    "a.txt": "# Bell, with a sign\nXY\n+ZZ # parity\nYX\n",
}
KETS = "1/sqrt(2) |00>\ni/sqrt(2) |11>\n"
