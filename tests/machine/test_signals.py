from ..oracles import run_python


def test_a_save_keeps_a_handler_that_was_set_in_c(tmp_path):
    code = """
import faulthandler, os, signal
import qiskit_stabmat as sm
for number in (signal.SIGTERM, signal.SIGHUP):
    faulthandler.register(number)
sm.save_vector(["X"], "a.npy")
for number in (signal.SIGTERM, signal.SIGHUP):
    os.kill(os.getpid(), number)
print("alive")
"""
    result = run_python("-c", code, cwd=tmp_path)
    assert (result.stdout, result.stderr.count("most recent call first")) == ("alive\n", 2)
