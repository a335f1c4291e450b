"""The cost of finding a period, by the number of phases in a round."""

import time

import exactflow as ef
from tests.nash.endless import beating


def main():
    for n in (10, 40, 160, 640, 1200):
        network, seconds = beating(n), []
        for _ in range(3):
            start = time.process_time()
            nash = ef.solve(network)
            seconds.append(time.process_time() - start)
        (repeat,) = nash.repeats
        count = sum(phase.start >= repeat.start for phase in nash.phases)
        print(f"period {repeat.length}: {count} phases a round, {min(seconds):.2f} s")


if __name__ == "__main__":
    main()
